import { AuthError } from '../auth-error';
import type { AuthTokens } from '../backend';
import { dig, positive } from '../unknown-data';

const MAX_TOKEN_LENGTH = 65_536;

export function isUsableToken(token: unknown): token is string {
  return typeof token === 'string' && token.length <= MAX_TOKEN_LENGTH && /^[ -~]+$/.test(token);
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

export function cleanToken(raw: unknown): string | undefined {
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
