import { provideAuth, withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/login?useCookies=true', logout: '/logout' } },
  withBackend(
    cookieSession({
      csrfUrl: '/antiforgery/token',
      headers: () => ({ 'X-Requested-With': 'XMLHttpRequest' }),
    }),
  ),
  withUser({ url: '/manage/info', id: (user) => user['email'] }),
);
