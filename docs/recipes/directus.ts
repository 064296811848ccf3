import { provideAuth, restBackend, withBackend } from 'ngx-jwt-session';

export const auth = provideAuth(
  { endpoints: { login: '/auth/login', refresh: '/auth/refresh', logout: '/auth/logout' } },
  withBackend(
    restBackend({
      refresh: ({ refreshToken }) => ({ body: { refresh_token: refreshToken, mode: 'json' } }),
      logout: ({ refreshToken }) => ({ body: { refresh_token: refreshToken } }),
    }),
  ),
);
