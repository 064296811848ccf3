import { provideAuth, withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/login', logout: '/logout' } },
  withBackend(
    cookieSession({
      csrfUrl: '/csrf',
      login: (form) => ({ form }),
      isRefused: ({ status, url = '' }) => status === 401 || /[?&]error\b/.test(url),
      isCsrfRefused: ({ status }) => status === 403,
    }),
  ),
  withUser({ url: '/api/user' }),
);
