import { provideAuth, withBackend } from 'ngx-jwt-session';
import { graphqlBackend } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/graphql', refresh: '/graphql' } },
  withBackend(
    graphqlBackend({
      login: `mutation ($login: String!, $password: String!, $remember: Boolean) {
        signIn(login: $login, password: $password, remember: $remember) { token refreshToken } }`,
      refresh: `mutation ($refreshToken: String!) {
        refreshAccessToken(refreshToken: $refreshToken) { token refreshToken } }`,
      headers: ({ accessToken }) => ({ 'x-token': accessToken }),
    }),
  ),
);
