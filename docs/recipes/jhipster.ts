import { provideAuth, withUser } from 'ngx-jwt-session';

export const auth = provideAuth(
  { endpoints: { login: '/api/authenticate' } },
  withUser<{ authorities: string[] }>({ url: '/api/account', roles: (user) => user.authorities }),
);
