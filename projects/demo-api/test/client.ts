import { DEMO_ACCOUNTS } from '../src/install.ts';

export const [USER, ADMIN] = DEMO_ACCOUNTS;

export function clientOf(api) {
  const call = async (path, body, headers = {}, method = 'POST') => {
    const response = await fetch(api.url + path, {
      method,
      headers: { 'Content-Type': 'application/json', ...headers },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text && JSON.parse(text) };
  };
  const bearer = (token) => (token ? { Authorization: `Bearer ${token}` } : {});
  return {
    call,
    login: async (account: object = USER) => (await call('/api/login', account)).body,
    refresh: (refreshToken) => call('/api/refresh', { refreshToken }),
    profile: (token) => call('/api/profile', undefined, bearer(token), 'GET'),
    graphql: async (token, query, variables = {}) =>
      (await call('/graphql', { query, variables }, bearer(token))).body,
  };
}
