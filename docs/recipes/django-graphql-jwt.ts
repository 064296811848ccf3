import { provideAuth, withBackend, withUser, type AuthReply } from 'ngx-jwt-session';
import { graphqlBackend } from 'ngx-jwt-session/backends';

const says =
  (words: RegExp) =>
  ({ body }: AuthReply<{ errors?: { message: string }[] } | null>): boolean =>
    Array.isArray(body?.errors) && body.errors.some(({ message }) => words.test(message));

export const auth = provideAuth(
  { endpoints: { login: '/graphql', refresh: '/graphql' } },
  withBackend(
    graphqlBackend({
      login: `mutation ($username: String!, $password: String!) {
        tokenAuth(username: $username, password: $password) { token refreshToken } }`,
      refresh: `mutation ($refreshToken: String!) {
        refreshToken(refreshToken: $refreshToken) { token refreshToken } }`,
      headers: ({ accessToken }) => ({ Authorization: `JWT ${accessToken}` }),
      isRejected: says(
        /^(Signature has expired|Error decoding signature|Invalid token|User is disabled)$/,
      ),
      isRefused: says(
        /valid credentials|Invalid refresh token|Refresh token is expired|User is disabled/,
      ),
      userId: (claims) => claims['username'],
    }),
  ),
  withUser({
    url: '/graphql',
    request: { body: { query: '{ me { username email } }' } },
    fromUrl: (body: { data?: { me: object | null } }) => body.data?.me,
  }),
);
