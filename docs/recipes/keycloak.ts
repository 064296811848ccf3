import { provideAuth, withBackend } from 'ngx-jwt-session';
import { oauth2 } from 'ngx-jwt-session/backends';

const oidc = 'https://keycloak.example.com/realms/your-realm/protocol/openid-connect';

export const auth = provideAuth(
  {
    endpoints: { login: `${oidc}/token`, refresh: `${oidc}/token`, logout: `${oidc}/revoke` },
    apiUrls: ['https://api.example.com'],
  },
  withBackend(oauth2({ clientId: 'web' })),
);
