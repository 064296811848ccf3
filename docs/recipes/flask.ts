import { provideAuth, restBackend, withBackend } from 'ngx-jwt-session';

export const auth = provideAuth(
  { endpoints: { login: '/login', refresh: '/refresh' } },
  withBackend(
    restBackend({
      refresh: ({ refreshToken }) => ({ headers: { Authorization: `Bearer ${refreshToken}` } }),
    }),
  ),
);
