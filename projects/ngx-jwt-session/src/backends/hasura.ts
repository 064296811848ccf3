import type { AuthBackend } from '../core/backend';
import { graphqlBackend, type GraphqlBackendOptions } from './graphql-backend';

const LOGIN = `query ($email: String!, $password: String!) {
  hasura_auth(args: { email: $email, cleartext_password: $password }) { jwt_token refresh_token }
}`;

/**
 * Hasura over the SQL functions `hasura_auth` and `hasura_refresh`. Log in with
 * `{ email, password }`. For functions of other names, give your own documents.
 *
 * @example
 * provideAuth({ endpoints: { login: '/v1/graphql', refresh: '/v1/graphql' } }, withBackend(hasura()))
 */
export function hasura(overrides: Partial<GraphqlBackendOptions> = {}): AuthBackend {
  return graphqlBackend({
    login: LOGIN,
    refresh: ({ refreshToken }) => ({
      query: 'query { hasura_refresh { jwt_token } }',
      headers: { Authorization: `Bearer ${refreshToken}` },
    }),
    ...overrides,
  });
}
