import { provideAuth, restBackend, withBackend } from 'ngx-jwt-session';

export const auth = provideAuth(
  { endpoints: { login: '/authentication', logout: '/authentication' } },
  withBackend(
    restBackend({
      login: (credentials) => ({ body: { strategy: 'local', ...credentials } }),
      logout: ({ accessToken }) => ({
        method: 'DELETE',
        headers: { Authorization: `Bearer ${accessToken}` },
      }),
    }),
  ),
);
