import { badConfig } from '../core/auth-error';
import type { AuthBackend, AuthRequest, AuthTokens } from '../core/backend';
import { dig, isObject } from '../core/unknown-data';
import { errorsOf, isRejection } from './graphql-errors';
import { isRefused } from './graphql-refusals';
import { bestOf, restBackend, usualTokens } from './rest-backend';

/** The text of an operation, or what `gql` makes of it. */
export type GraphqlDocument =
  string | { readonly kind: string; readonly loc?: { readonly source: { readonly body: string } } };

/** An operation with variables or headers of your own choosing. */
export interface GraphqlCall {
  readonly query: GraphqlDocument;
  /** Default: the credentials, or `accessToken` and `refreshToken`, as far as they are declared. */
  readonly variables?: Readonly<Record<string, unknown>>;
  readonly headers?: Readonly<Record<string, string>>;
}

type Operation<Input> = GraphqlDocument | ((input: Input) => GraphqlCall | Promise<GraphqlCall>);

export interface GraphqlBackendOptions extends Partial<
  Omit<AuthBackend, 'login' | 'refresh' | 'logout'>
> {
  readonly login: Operation<Readonly<Record<string, unknown>>>;
  readonly refresh?: Operation<AuthTokens>;
  readonly logout?: Operation<AuthTokens>;
}

/**
 * Login, refresh and logout as GraphQL operations. It needs no Apollo.
 *
 * @example
 * graphqlBackend({
 *   login: 'mutation ($email: String!, $password: String!) { signIn(…) { token refreshToken } }',
 *   refresh: 'mutation ($refreshToken: String!) { refresh(…) { token refreshToken } }',
 * })
 */
export function graphqlBackend(options: GraphqlBackendOptions): AuthBackend {
  const { login, refresh, logout, ...overrides } = options;
  if (!login) throw badConfig('graphqlBackend needs a login document');
  return restBackend({
    login: builder('login', login),
    refresh: builder('refresh', refresh),
    logout: builder('logout', logout),
    readTokens: ({ body }) => bestOf(findTokens(dig(body, 'data'))),
    isRejected: ({ status, body }) => status === 401 || errorsOf(body).some(isRejection),
    isRefused,
    ...overrides,
  });
}

function builder<Input extends object>(
  name: string,
  operation: Operation<Input> | undefined,
): (input: Input) => Promise<AuthRequest> {
  if (operation && typeof operation !== 'function') textOf(operation);
  return async (input) => {
    if (!operation) throw badConfig(`endpoints.${name} needs a ${name} document in graphqlBackend`);
    const call = typeof operation === 'function' ? await operation(input) : { query: operation };
    const query = textOf(call.query);
    // Some servers turn down a variable that the operation does not declare.
    const declared = new Set(Array.from(query.matchAll(/\$(\w+)/g), ([, variable]) => variable));
    const variables =
      call.variables ??
      Object.fromEntries(Object.entries(input).filter(([key]) => declared.has(key)));
    return { body: { query, variables }, headers: call.headers };
  };
}

function textOf(document: GraphqlDocument): string {
  const text = typeof document === 'string' ? document : document.loc?.source.body;
  if (!text) {
    throw badConfig('graphqlBackend got a document without its text. Pass print(document)');
  }
  return text;
}

/** At any depth, so that lists, payload types and namespaces need no configuration. */
function findTokens(data: unknown): Partial<AuthTokens>[] {
  return isObject(data) ? [usualTokens(data), ...Object.values(data).flatMap(findTokens)] : [];
}
