import { provideAuth, withBackend } from 'ngx-jwt-session';
import { hasura } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/v1/graphql', refresh: '/v1/graphql' } },
  withBackend(
    hasura({
      refresh: `query ($refreshToken: String!, $accessToken: String!) {
        refresh_jwt(args: { temp_token: $refreshToken, jwt: $accessToken }) { jwt_token } }`,
    }),
  ),
);
