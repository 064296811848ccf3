import { provideAuth, restBackend, withBackend } from 'ngx-jwt-session';

export const auth = provideAuth(
  {
    endpoints: {
      login: '/api/login_check',
      refresh: '/api/token/refresh',
      logout: '/api/token/invalidate',
    },
  },
  withBackend(
    restBackend({
      refresh: ({ refreshToken }) => ({ body: { refresh_token: refreshToken } }),
      logout: ({ refreshToken }) => ({ body: { refresh_token: refreshToken } }),
      userId: (claims) => claims['username'],
    }),
  ),
);
