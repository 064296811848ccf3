import { provideAuth, restBackend, withBackend, type AuthReply } from 'ngx-jwt-session';

const url = (service: string): string =>
  `https://your-subdomain.${service}.your-region.nhost.run/v1`;

export const auth = provideAuth(
  {
    endpoints: {
      login: `${url('auth')}/signin/email-password`,
      refresh: `${url('auth')}/token`,
      logout: `${url('auth')}/signout`,
    },
    apiUrls: ['auth', 'graphql', 'storage', 'functions'].map(url),
  },
  withBackend(
    restBackend({
      readTokens: (reply: AuthReply<{ session?: unknown }>) =>
        restBackend().readTokens({ ...reply, body: reply.body.session ?? reply.body }),
    }),
  ),
);
