import { provideAuth, withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/api/login', logout: '/api/logout' } },
  withBackend(cookieSession()),
  withUser({ url: '/api/user', findSession: true }),
);
