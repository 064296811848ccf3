import type { AuthBackend, AuthTokens } from '../backend';
import type { ShapedReply } from '../ports';
import type { SessionRecord } from '../tabs/record';
import { positive } from '../unknown-data';
import { expiryOf, issuedAtOf } from './claims';

/** Milliseconds taken for seconds are 1,000 times too long. A wrong clock seldom comes near. */
const WRONG_UNIT_FACTOR = 100;

/** Tokens, with what is known of when they were made. */
export interface Issued {
  readonly tokens: AuthTokens;
  readonly requestedAt: number;
  readonly receivedAt: number;
  /** The server's clock, to the second, at some moment between the two. */
  readonly serverTime?: number;
  /** The reply that they came in. */
  readonly reply?: ShapedReply;
  /** Their user, if the server had to be asked for them on the way. */
  readonly user?: unknown;
  /** What features want stored with the tokens. */
  readonly extras?: SessionRecord['notes'];
}

/**
 * The server's clock minus the device's. It keeps the `known` offset while that fits what the
 * server said, so a right clock stays exact. Otherwise it takes the largest offset that fits, so
 * tokens expire early rather than late.
 */
export function clockOffset(known: number, issued: Issued): number {
  const { tokens, requestedAt, receivedAt } = issued;
  // A renewed token's `iat` may be old, but it is never in the future.
  const issuedAt = issuedAtOf(tokens.accessToken) ?? 0;
  const serverTime = issued.serverTime ?? (issuedAt > receivedAt + known ? issuedAt : 0);
  const largest = serverTime + 1000 - requestedAt;
  return serverTime && (known > largest || known < serverTime - receivedAt) ? largest : known;
}

/** When a token expires by the device's clock, from its claims and the reply's `lifetimeMs`. */
export function deadlineOf(
  backend: AuthBackend,
  { requestedAt, serverTime }: Issued,
  clockOffsetMs: number,
  token = '',
  lifetimeMs?: number,
): number | undefined {
  const expiry = expiryOf(backend, token) ?? Infinity;
  const claimedMs = expiry - clockOffsetMs - requestedAt;
  if (!lifetimeMs || serverTime) {
    return positive(requestedAt + Math.min(claimedMs, lifetimeMs ?? Infinity));
  }
  // With the server's clock unknown, the reply's lifetime is the safer one. But some servers give
  // it in the wrong unit, and no token lasts longer than from its `iat` to its expiry.
  const isInWrongUnit = claimedMs > 0 && lifetimeMs > claimedMs * WRONG_UNIT_FACTOR;
  const longestMs = positive(expiry - (issuedAtOf(token) ?? 0)) ?? Infinity;
  return requestedAt + Math.min(isInWrongUnit ? claimedMs : lifetimeMs, longestMs);
}
