import type { AuthBackend, AuthTokens } from '../core/backend';
import { isHtml } from '../core/flows/kinds-of-reply';
import { HASURA_CLAIMS, usualUserId } from '../core/tokens/claims';
import { dig, isObject } from '../core/unknown-data';

const ASP_NET_ROLE = 'http://schemas.microsoft.com/ws/2008/06/identity/claims/role';

/**
 * In lower case with no underscores. JHipster's `id_token` is last, as OAuth's is no access token.
 */
const ACCESS_TOKEN_NAMES = [
  'accesstoken',
  'access',
  'authtoken',
  'jwttoken',
  'jwt',
  'token',
  'idtoken',
];
const BARE_JWT = /^\s*(bearer\s+)?eyJ[\w-]+\.[\w-]*\.[\w.-]*\s*$/i;

/**
 * JSON in, JSON out, `Authorization: Bearer`. Override the parts where your server differs.
 *
 * @example
 * withBackend(restBackend({ refresh: ({ refreshToken }) => ({ body: { token: refreshToken } }) }))
 */
export function restBackend(overrides: Partial<AuthBackend> = {}): AuthBackend {
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  const backend: AuthBackend = {
    ...defaultParts,
    // The logout says whose session it ends: by the refresh token, or else by the access token.
    logout: (tokens) => ({
      body: { refreshToken: tokens.refreshToken },
      headers: tokens.refreshToken || backend.refreshCookie ? undefined : backend.headers(tokens),
    }),
    ...Object.fromEntries(given),
  };
  return backend;
}

export const defaultParts: Omit<AuthBackend, 'logout'> = {
  login: (credentials) => ({ body: credentials }),
  refresh: ({ refreshToken }) => ({ body: { refreshToken } }),
  readTokens: ({ body }) =>
    typeof body === 'string' && BARE_JWT.test(body)
      ? { accessToken: body }
      : bestOf([body, dig(body, 'data'), dig(body, 'user')].map(usualTokens)),
  headers: ({ accessToken }) => ({ Authorization: `Bearer ${accessToken}` }),
  isRejected: ({ status }) => status === 401,
  isRefused: (reply, call) =>
    // 423 is a locked account. A lock may pass, so it does not end a session at once.
    reply.status === 423
      ? call === 'login'
      : [400, 401, 403, 422].includes(reply.status) && !isHtml(reply),
  roles: (claims) =>
    claims['roles'] ??
    claims['authorities'] ??
    dig(claims, 'realm_access', 'roles') ??
    dig(claims, HASURA_CLAIMS, 'x-hasura-allowed-roles') ??
    asList(claims['role'] ?? claims[ASP_NET_ROLE]) ??
    claims['auth'],
  userId: usualUserId,
  expiry: (claims) => Number(claims['exp']) * 1000,
};

/** The first with an access token. Failing that, a refresh token is enough to get one. */
export function bestOf(found: Partial<AuthTokens>[]): Partial<AuthTokens> | undefined {
  return found.find((each) => each.accessToken) ?? found.find((each) => each.refreshToken);
}

/** These claims hold one role as a string, which may have a space in it, and several as a list. */
function asList(claim: unknown): unknown[] | undefined {
  return claim || claim === 0 ? [claim].flat() : undefined;
}

/** Reads the usual spellings, in camel or snake case. The more specific name wins. */
export function usualTokens(body: unknown): Partial<AuthTokens> {
  const fields = Object.entries(isObject(body) ? body : {});
  const byName = new Map(
    fields.map(([key, value]) => [key.replace(/_/g, '').toLowerCase(), value]),
  );
  const find = (...names: string[]): unknown =>
    names.map((name) => byName.get(name)).find((value) => value && !isObject(value));
  const text = (value: unknown): string | undefined =>
    typeof value === 'string' ? value : undefined;
  return {
    accessToken: text(find(...ACCESS_TOKEN_NAMES)),
    refreshToken: text(find('refreshtoken', 'refresh')),
    expiresInMs: Number(find('expiresin', 'accesstokenexpiresin')) * 1000,
    refreshExpiresInMs: Number(find('refreshexpiresin', 'refreshtokenexpiresin')) * 1000,
  };
}
