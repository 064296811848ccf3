import { provideAuth, withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/login', logout: '/logout' } },
  withBackend(cookieSession()),
  withUser({ url: '/api/user' }),
);
