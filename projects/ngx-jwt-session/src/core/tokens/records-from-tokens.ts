import type { AuthBackend, AuthTokens } from '../backend';
import type { SessionRecord } from '../tabs/record';
import { claimsOf, cleanTokens, expiryOf, positive, rolesOf, userOf } from './claims';

/** Milliseconds taken for seconds are 1,000 times too long. A wrong clock seldom comes near. */
const WRONG_UNIT_FACTOR = 100;

/** Tokens, with what is known of when they were made. */
export interface Issued {
  readonly tokens: AuthTokens;
  readonly requestedAt: number;
  readonly receivedAt: number;
  /** The server's clock, to the second, at some moment between the two. */
  readonly serverTime?: number;
}

/** Tokens that came with no call of ours. Throws `bad-response` if they are unusable. */
export function received(tokens: unknown, now: number): Issued {
  return { tokens: cleanTokens(tokens), requestedAt: now, receivedAt: now };
}

/** The time that a token says it was made at. */
export function issuedAtOf(token: string): number | undefined {
  return positive(Number(claimsOf(token)?.['iat']) * 1000);
}

/** The first record of a session that comes after every earlier one, up to `latestOrder`. */
export function firstRecord(
  backend: AuthBackend,
  issued: Issued,
  latestOrder: number,
  clockOffsetMs = 0,
): SessionRecord {
  const id = Math.random().toString(36).slice(2);
  const order = Math.max(issued.receivedAt, latestOrder + 1);
  return withTokens(backend, { v: 1, id, order, rev: 0, clockOffsetMs }, issued);
}

/** The record after a refresh. Tokens for someone else begin a session of their own. */
export function nextRecord(
  backend: AuthBackend,
  record: SessionRecord,
  issued: Issued,
): SessionRecord {
  const user = userOf(backend, issued.tokens.accessToken);
  return user && record.user && user !== record.user
    ? firstRecord(backend, issued, record.order, record.clockOffsetMs)
    : withTokens(backend, { ...record, rev: record.rev + 1 }, issued);
}

function withTokens(backend: AuthBackend, base: SessionRecord, issued: Issued): SessionRecord {
  const { tokens, requestedAt, receivedAt, serverTime } = issued;
  const { accessToken, expiresInMs, refreshExpiresInMs } = tokens;
  const clockOffsetMs = clockOffset(base, issued);
  const deadline = (token = '', inMs?: number): number | undefined => {
    const expiry = expiryOf(backend, token) ?? Infinity;
    const statedMs = expiry - clockOffsetMs - requestedAt;
    if (!inMs || serverTime) return positive(requestedAt + Math.min(statedMs, inMs ?? Infinity));
    // With the server's clock unknown, the reply's lifetime is the safer one. But some servers give
    // it in the wrong unit, and no token lasts longer than its own claims say.
    const isInWrongUnit = statedMs > 0 && inMs > statedMs * WRONG_UNIT_FACTOR;
    const ownLifetimeMs = positive(expiry - (issuedAtOf(token) ?? 0)) ?? Infinity;
    return requestedAt + Math.min(isInWrongUnit ? statedMs : inMs, ownLifetimeMs);
  };
  // A token that seems dead on arrival says more about the device's clock than about itself. To
  // believe it would end the session or refresh without end, so the server gets to decide.
  const believable = (time?: number): number | undefined =>
    time && time > receivedAt ? time : undefined;

  const refreshToken = backend.refreshCookie ? undefined : tokens.refreshToken;
  const refreshExpiresAt = believable(deadline(refreshToken, refreshExpiresInMs));
  const keepsRefreshToken = !refreshToken && !backend.refreshCookie;
  const expiresAt = deadline(accessToken, expiresInMs);
  const mayRefreshOnce = !base.rev && refreshToken;
  return {
    ...base,
    user: userOf(backend, accessToken) ?? base.user,
    roles: rolesOf(backend, accessToken),
    accessToken,
    refreshToken: keepsRefreshToken ? base.refreshToken : refreshToken,
    requestedAt,
    expiresAt: mayRefreshOnce ? expiresAt : believable(expiresAt),
    refreshExpiresAt:
      keepsRefreshToken && !refreshExpiresInMs ? base.refreshExpiresAt : refreshExpiresAt,
    clockOffsetMs,
  };
}

/**
 * Keeps the known offset while it fits what the server said, so a right clock stays exact.
 * Otherwise takes the largest offset that fits, so tokens expire early rather than late.
 */
function clockOffset({ clockOffsetMs: known = 0 }: SessionRecord, issued: Issued): number {
  const { tokens, requestedAt, receivedAt } = issued;
  // A renewed token's `iat` may be old, but it is never in the future.
  const issuedAt = issuedAtOf(tokens.accessToken) ?? 0;
  const serverTime = issued.serverTime ?? (issuedAt > receivedAt + known ? issuedAt : 0);
  const largest = serverTime + 1000 - requestedAt;
  return serverTime && (known > largest || known < serverTime - receivedAt) ? largest : known;
}
