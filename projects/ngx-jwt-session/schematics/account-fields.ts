/** How the login page asks who is signing in. These fill in the page's template. */
export const BY_EMAIL = { field: 'email', type: 'email', label: 'E-mail', noun: 'e-mail' };
export const BY_USERNAME = { field: 'username', type: 'text', label: 'Username', noun: 'username' };
