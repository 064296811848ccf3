import { provideAuth, restBackend, withBackend, withUser } from 'ngx-jwt-session';
import { endpoints, user } from './better-auth';

export const auth = provideAuth(
  { endpoints },
  withBackend(
    restBackend({
      readTokens: (reply) => ({ accessToken: reply.header('set-auth-token') ?? undefined }),
      logout: ({ accessToken }) => ({
        body: {},
        headers: { Authorization: `Bearer ${accessToken}` },
      }),
    }),
  ),
  withUser(user),
);
