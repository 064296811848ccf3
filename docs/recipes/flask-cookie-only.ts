import { provideAuth, withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { isRejected } from './flask';

export const auth = provideAuth(
  { endpoints: { login: '/login', refresh: '/refresh', logout: '/logout' } },
  withBackend(
    cookieSession({
      csrfHeader: 'X-CSRF-TOKEN',
      csrfCookie: 'csrf_access_token',
      refreshCsrfCookie: 'csrf_refresh_token',
      isRejected,
    }),
  ),
  withUser({ url: '/who_am_i' }),
);
