import { jwtDecode } from 'jwt-decode';
import { AuthError } from '../auth-error';
import type { AuthBackend, AuthTokens, Claims } from '../backend';

const MAX_TOKEN_LENGTH = 65_536;

export function isObject(value: unknown): value is Record<string, unknown> {
  return !!value && typeof value === 'object';
}

/** The value at a path of keys in data of unknown shape. */
export function dig(value: unknown, ...path: (string | number)[]): unknown {
  return path.reduce((parent, key) => (isObject(parent) ? parent[key] : undefined), value);
}

export function isUsableToken(token: unknown): token is string {
  return typeof token === 'string' && token.length <= MAX_TOKEN_LENGTH && /^[ -~]+$/.test(token);
}

/** A positive, finite number, also if it came as a string. */
export function positive(value: unknown): number | undefined {
  const number = Number(value);
  return number > 0 && number < Infinity ? number : undefined;
}

function cleanToken(raw: unknown): string | undefined {
  if (typeof raw !== 'string') return undefined;
  const token = raw
    .trim()
    .replace(/^"(.*)"$/s, '$1')
    .trim()
    .replace(/^bearer(\s+|$)/i, '');
  if (token && !isUsableToken(token)) {
    throw new AuthError('bad-response', 'A token is over 64 KiB or cannot be a header value.');
  }
  return token || undefined;
}

/** Tokens from outside, made fit for a header. Throws `bad-response` if they cannot be. */
export function cleanTokens(raw: unknown): AuthTokens {
  const accessToken = cleanToken(dig(raw, 'accessToken'));
  if (!accessToken) throw new AuthError('bad-response', 'No access token was found.');
  return {
    accessToken,
    refreshToken: cleanToken(dig(raw, 'refreshToken')),
    expiresInMs: positive(dig(raw, 'expiresInMs')),
    refreshExpiresInMs: positive(dig(raw, 'refreshExpiresInMs')),
  };
}

/** Null for an opaque token. */
export function claimsOf(token = ''): Claims | null {
  try {
    const claims = jwtDecode<unknown>(token);
    return isObject(claims) ? claims : null;
  } catch {
    return null;
  }
}

/** Asks the backend about a token's claims. A hook that trips over them has found nothing. */
function readClaims(
  backend: AuthBackend,
  hook: 'roles' | 'userId' | 'expiry',
  token: string | undefined,
): unknown {
  const claims = claimsOf(token);
  try {
    return claims ? backend[hook](claims) : undefined;
  } catch {
    return undefined;
  }
}

export function rolesOf(backend: AuthBackend, token: string): string[] {
  const found = readClaims(backend, 'roles', token);
  const list: unknown = typeof found === 'string' ? found.match(/[^\s,[\]]+/g) : found;
  return Array.isArray(list) ? list.filter((role) => typeof role === 'string') : [];
}

export function userOf(backend: AuthBackend, token: string): string | undefined {
  return JSON.stringify(readClaims(backend, 'userId', token) ?? undefined);
}

/** In epoch milliseconds by the server's clock. */
export function expiryOf(backend: AuthBackend, token: string | undefined): number | undefined {
  return positive(readClaims(backend, 'expiry', token));
}
