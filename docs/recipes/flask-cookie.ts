import { provideAuth, restBackend, withBackend, withUser } from 'ngx-jwt-session';
import { isRejected } from './flask';

export const auth = provideAuth(
  { endpoints: { login: '/login', refresh: '/refresh', logout: '/logout' } },
  withBackend(
    restBackend({
      refreshCookie: { csrfCookie: 'csrf_refresh_token', csrfHeader: 'X-CSRF-TOKEN' },
      isRejected,
    }),
  ),
  withUser({ url: '/who_am_i' }),
);
