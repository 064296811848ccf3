import type { AuthBackend, AuthTokens } from '../backend';
import type { InterceptedReply } from '../ports';
import type { SessionRecord } from '../tabs/record';
import { positive } from '../unknown-data';
import { expiryOf, issuedAtOf } from './claims';

/** Milliseconds taken for seconds are 1,000 times too long. A wrong clock seldom comes near. */
const WRONG_UNIT_FACTOR = 100;

/** Tokens, with what is known of when they were made. */
export interface IssuedTokens {
  readonly tokens: AuthTokens;
  readonly requestedAt: number;
  readonly receivedAt: number;
  /** The reply's `Date` header, which may be from a proxy with a clock of its own. */
  readonly date?: number;
  /** Only a login's `iat` is sure to be new. A server may copy it into the tokens that follow. */
  readonly isLogin?: boolean;
  /** The reply that they came in. */
  readonly reply?: InterceptedReply;
  /** Their user, if the server had to be asked for them on the way. */
  readonly user?: unknown;
  /** What features want stored with the tokens. */
  readonly extras?: SessionRecord['notes'];
}

type Clocks = Pick<SessionRecord, 'clockOffsetMs' | 'dateErrorMs'>;

/**
 * How the clock that sets `exp` stands to the device's. This keeps the known offset while that fits
 * what the server said, so a right clock stays exact. Otherwise it takes the largest offset that
 * fits, so tokens expire early rather than late.
 */
export function clocksAfter(
  { clockOffsetMs: known = 0, dateErrorMs }: Clocks,
  issued: IssuedTokens,
): Clocks {
  const { tokens, requestedAt, receivedAt, date, isLogin } = issued;
  const issuedAt = issuedAtOf(tokens.accessToken);
  // A time from the server is to the second, and from some moment during the request.
  const largestFor = (time: number): number => time + 1000 - requestedAt;
  const fits = (time: number): boolean => known <= largestFor(time) && known >= time - receivedAt;
  if (isLogin && issuedAt && date) {
    const isDateRight = Math.abs(date - issuedAt) <= receivedAt - requestedAt + 1000;
    dateErrorMs = isDateRight ? undefined : date - issuedAt;
  }
  // A renewed token's `iat` may be old, but it is never in the future.
  const isIatNow = issuedAt && (isLogin || fits(issuedAt) || issuedAt > receivedAt + known);
  const serverTime = isIatNow ? issuedAt : date && date - (dateErrorMs ?? 0);
  return {
    clockOffsetMs: !serverTime || fits(serverTime) ? known : largestFor(serverTime),
    dateErrorMs,
  };
}

/** When a token expires by the device's clock, from its claims and the reply's `lifetimeMs`. */
export function deadlineOf(
  backend: AuthBackend,
  { requestedAt }: IssuedTokens,
  clockOffsetMs: number,
  token = '',
  lifetimeMs?: number,
): number | undefined {
  const expiry = expiryOf(backend, token) ?? Infinity;
  const claimedMs = expiry - clockOffsetMs - requestedAt;
  if (!lifetimeMs) return positive(requestedAt + claimedMs);
  // A stated lifetime needs no clock. But some servers give it in the wrong unit, and no token lasts
  // longer than from its `iat` to its expiry.
  const isInWrongUnit = claimedMs > 0 && lifetimeMs > claimedMs * WRONG_UNIT_FACTOR;
  const longestMs = positive(expiry - (issuedAtOf(token) ?? 0)) ?? Infinity;
  return requestedAt + Math.min(isInWrongUnit ? claimedMs : lifetimeMs, longestMs);
}
