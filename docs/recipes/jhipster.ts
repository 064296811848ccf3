import { provideAuth, restBackend, withBackend, withUser } from 'ngx-jwt-session';
import type { AuthService } from 'ngx-jwt-session';

export const auth = provideAuth(
  {
    endpoints: { login: '/api/authenticate' },
    apiUrls: ['/api', '/management', '/services', '/v3/api-docs'],
    forbiddenRoute: '/accessdenied',
  },
  withBackend(
    restBackend({
      // An account that is not activated gets status 500, which would count as an outage.
      isRefused: (reply, call) =>
        restBackend().isRefused(reply, call) ||
        /was not activated/.test(JSON.stringify(reply.body)),
    }),
  ),
  withUser<{ authorities: string[] }>({ url: '/api/account', roles: (user) => user.authorities }),
);

export function logIn(
  service: AuthService,
  credentials: { username: string; password: string; rememberMe?: boolean },
): Promise<void> {
  return service.login(credentials, { persist: !!credentials.rememberMe });
}
