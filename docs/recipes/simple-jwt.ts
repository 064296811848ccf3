import { provideAuth, withBackend, withUser } from 'ngx-jwt-session';
import { simpleJwt } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  {
    endpoints: {
      login: '/api/token/',
      refresh: '/api/token/refresh/',
      logout: '/api/token/blacklist/',
    },
  },
  withBackend(simpleJwt()),
  withUser<{ groups: string[] }>({ url: '/api/user/', roles: (user) => user.groups }),
);
