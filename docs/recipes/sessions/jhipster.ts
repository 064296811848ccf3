import { provideAuth, withBackend, withUser, type AuthService } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  {
    endpoints: { login: '/api/authentication', logout: '/api/logout' },
    apiUrls: ['/api', '/management', '/services', '/v3/api-docs'],
    forbiddenRoute: '/accessdenied',
  },
  withBackend(
    cookieSession({
      csrfUrl: '/api/authenticate',
      login: ({ rememberMe, ...form }) => ({ form: { ...form, 'remember-me': rememberMe } }),
      isCsrfRefused: ({ status }) => status === 403,
    }),
  ),
  withUser<{ authorities: string[] }>({
    url: '/api/account',
    roles: (user) => user.authorities,
    findSession: true,
  }),
);

export function logIn(
  service: AuthService,
  credentials: { username: string; password: string; rememberMe?: boolean },
): Promise<void> {
  return service.login(credentials, { persist: !!credentials.rememberMe });
}
