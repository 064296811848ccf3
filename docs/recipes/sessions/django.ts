import { provideAuth, withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/accounts/login/', logout: '/accounts/logout/' } },
  withBackend(
    cookieSession({
      csrfUrl: '/accounts/login/',
      csrfHeader: 'X-CSRFToken',
      csrfCookie: 'csrftoken',
      login: (form) => ({ form }),
    }),
  ),
  withUser({ url: '/api/user' }),
);
