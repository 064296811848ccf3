import { provideAuth, withUser } from 'ngx-jwt-session';

export const auth = provideAuth(
  { endpoints: { login: '/login', refresh: '/refresh' } },
  withUser({ url: '/manage/info', id: (user) => user['email'] }),
);
