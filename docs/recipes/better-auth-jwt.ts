import { provideAuth, restBackend, withBackend, type AuthReply } from 'ngx-jwt-session';
import { endpoints } from './better-auth';

export const auth = provideAuth(
  { endpoints: { ...endpoints, refresh: '/api/auth/token' } },
  withBackend(
    restBackend({
      refreshCookie: true,
      refresh: () => ({ method: 'GET' }),
      // The `token` beside the user in a login's reply is the session's, and no JWT.
      readTokens: ({ body }: AuthReply<{ token?: string; user?: object }>) =>
        body.user ? null : { accessToken: body.token },
      roles: (claims) => claims['role'],
    }),
  ),
);
