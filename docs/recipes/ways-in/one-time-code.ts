import { provideAuth, restBackend, withBackend } from 'ngx-jwt-session';

export const auth = provideAuth(
  { endpoints: { login: '/api/login', refresh: '/api/refresh', logout: '/api/logout' } },
  withBackend(
    restBackend({ readChallenge: ({ body }) => (body as { ticket?: string } | null)?.ticket }),
  ),
);
