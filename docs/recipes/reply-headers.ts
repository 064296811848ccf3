import { provideAuth, withBackend } from 'ngx-jwt-session';
import { graphqlBackend } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/graphql' } },
  withBackend(
    graphqlBackend({
      login: `mutation ($login: String!, $password: String!, $remember: Boolean) {
        signIn(login: $login, password: $password, remember: $remember) { token refreshToken } }`,
      headers: ({ accessToken, refreshToken = '' }) => ({
        'x-token': accessToken,
        'x-token-refresh': refreshToken,
      }),
      readAttachedTokens: (reply) => ({
        accessToken: reply.header('x-token'),
        refreshToken: reply.header('x-refresh-token'),
      }),
    }),
  ),
);
