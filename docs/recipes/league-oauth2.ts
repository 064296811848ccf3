import { provideAuth, withBackend, type AuthReply } from 'ngx-jwt-session';
import { oauth2 } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/oauth/token', refresh: '/oauth/token' } },
  withBackend(
    oauth2({
      clientId: 'web',
      isRefused: ({ status, body }: AuthReply<{ error?: string } | null>) =>
        body?.error === 'invalid_grant' ||
        body?.error === 'invalid_credentials' ||
        (status === 401 && body?.error === 'invalid_request'),
    }),
  ),
);
