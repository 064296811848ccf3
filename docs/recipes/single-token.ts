import { provideAuth, withBackend } from 'ngx-jwt-session';
import { graphqlBackend } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/graphql', refresh: '/graphql' }, refreshAheadMs: 40 * 60_000 },
  withBackend(
    graphqlBackend({
      login: `mutation ($email: String!, $password: String!) {
        login(email: $email, password: $password) { authToken } }`,
      refresh: ({ accessToken }) => ({
        query: 'mutation { refresh { authToken } }',
        headers: { Authorization: `Bearer ${accessToken}` },
      }),
      renewWith: 'live-access-token',
    }),
  ),
);
