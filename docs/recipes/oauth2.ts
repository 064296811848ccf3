import { provideAuth, withBackend } from 'ngx-jwt-session';
import { oauth2 } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/oidc/token', refresh: '/oidc/token', logout: '/oidc/token/revocation' } },
  withBackend(oauth2({ clientId: 'web', scope: 'openid offline_access' })),
);
