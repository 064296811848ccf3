import { provideAuth, withUser } from 'ngx-jwt-session';

export const auth = provideAuth(
  { endpoints: { login: '/auth/login' } },
  withUser({ url: '/profile' }),
);
