import { provideAuth, restBackend, withBackend } from 'ngx-jwt-session';

export const auth = provideAuth(
  { endpoints: { login: '/token' } },
  withBackend(restBackend({ login: (form) => ({ form }), roles: (claims) => claims['scope'] })),
);
