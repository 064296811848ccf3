import { provideAuth, withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/users/sign_in.json', logout: '/users/sign_out.json' } },
  withBackend(
    cookieSession({
      csrfUrl: '/',
      csrfHeader: 'X-CSRF-Token',
      login: (user) => ({ body: { user } }),
      logout: () => ({ method: 'DELETE' }),
    }),
  ),
  withUser({ url: '/api/user.json' }),
);
