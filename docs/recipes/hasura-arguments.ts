import { provideAuth, withBackend } from 'ngx-jwt-session';
import { hasura } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/v1/graphql', refresh: '/v1/graphql' } },
  withBackend(
    hasura({
      login: `query ($email: String!, $password: String!) {
        hasura_auth(args: { email: $email, cleartext_password: $password }) {
          jwt_token refresh_token: temp_token } }`,
      refresh: `query ($refreshToken: uuid!, $accessToken: String!) {
        refresh_jwt(args: { temp_token: $refreshToken, jwt: $accessToken }) { jwt_token } }`,
    }),
  ),
);
