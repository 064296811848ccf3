import { provideAuth, restBackend, withBackend, type AuthReply } from 'ngx-jwt-session';

export const auth = provideAuth(
  {
    endpoints: { login: '/v1/signin/email-password', refresh: '/v1/token', logout: '/v1/signout' },
  },
  withBackend(
    restBackend({
      readTokens: (reply: AuthReply<{ session?: unknown }>) =>
        restBackend().readTokens({ ...reply, body: reply.body.session ?? reply.body }),
    }),
  ),
);
