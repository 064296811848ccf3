import type { AuthTokens } from '../backend';
import { isUsableToken } from '../tokens/clean';
import { unlessItThrows } from '../unknown-data';

/** Why a session ended. `refused` means that the server no longer accepts its tokens or cookie. */
export type SignOutReason = 'logout' | 'idle' | 'expired' | 'refused';

/** The reasons for which a session is ended on purpose. */
export type LogoutReason = 'logout' | 'idle';

/** Names one login and all the records that follow from it. */
export type SessionId = string & { readonly kind: 'session' };

/**
 * One revision of one session: what is stored, and what tabs tell each other. Records are totally
 * ordered (`sequence.ts`), so tabs agree whatever order the news arrives in.
 * Times are epoch milliseconds by the device's clock.
 */
export interface SessionRecord {
  /** The format's version. */
  readonly v: 1;
  readonly id: SessionId;
  /** Higher for a later login. */
  readonly order: number;
  /** How many times the tokens have been replaced. */
  readonly rev: number;
  /** The user's id from the claims, as JSON. */
  readonly user?: string;
  readonly roles?: readonly string[];
  readonly accessToken?: string;
  readonly refreshToken?: string;
  readonly requestedAt?: number;
  readonly expiresAt?: number;
  readonly refreshExpiresAt?: number;
  /** The server's clock minus the device's. */
  readonly clockOffsetMs?: number;
  /** How far the login's `Date` header was ahead of the server's clock, if it was off at all. */
  readonly dateErrorMs?: number;
  /** What features keep with the tokens, each under a name of its own. */
  readonly notes?: Readonly<Record<string, unknown>>;
  /**
   * It is not known yet whether these credentials are still the same person's. With `access-token`,
   * only that is in doubt: the refresh token is the one that the session had.
   */
  readonly unconfirmed?: 'all' | 'access-token';
  /** The tokens are from `updateTokens`, and there has been no refresh since. */
  readonly isFromApp?: true;
  /** The session whose new credentials turned out to be another person's, and so began this one. */
  readonly replaces?: SessionId;
  /** The user chose not to be remembered. */
  readonly endsWithBrowser?: boolean;
  /** Set on a record that only says that the session is over. */
  readonly ended?: SignOutReason;
  /** The server has yet to hear of this logout. */
  readonly undelivered?: boolean;
}

/** A record that this tab has made, on its way to the ledger and the storage. */
export interface Published {
  /** From here on, a tab that takes the lock knows of the record. */
  readonly entered: Promise<unknown>;
  readonly stored: Promise<unknown>;
}

/** Whether the session was ended on purpose, which no later revision can undo. */
export function isLoggedOut(record: Pick<SessionRecord, 'ended'>): boolean {
  return record.ended === 'logout' || record.ended === 'idle';
}

/** A record with nothing in it but a new session's id and order. */
export function newSession(order: number): SessionRecord {
  return { v: 1, id: Math.random().toString(36).slice(2) as SessionId, order, rev: 0 };
}

/**
 * The `order` of a session that takes the place of `record` with no login. It loses to any login that
 * has been made since, as those are a whole number apart.
 */
export function orderRightAfter({ order }: SessionRecord): number {
  return order + 1 / 1024;
}

export function tokensOf({ accessToken = '', refreshToken }: SessionRecord): AuthTokens {
  return { accessToken, refreshToken };
}

/** The record that says that the session of `record` is over. It holds no token. */
export function endOf(record: SessionRecord, reason: SignOutReason): SessionRecord {
  const { v, id, order, rev, clockOffsetMs, endsWithBrowser } = record;
  return { v, id, order, rev, clockOffsetMs, endsWithBrowser, ended: reason };
}

export function withoutTokens(record: SessionRecord): SessionRecord {
  return { ...record, accessToken: undefined, refreshToken: undefined };
}

/** Undefined for anything but a whole record of this format. */
export function parseRecord(text: unknown): SessionRecord | undefined {
  return unlessItThrows(() => {
    const record = JSON.parse(text as string) as SessionRecord;
    const { requestedAt = 0, expiresAt = 0, refreshExpiresAt = 0, clockOffsetMs = 0 } = record;
    const { order, rev, accessToken, refreshToken, roles = [] } = record;
    const numbers = [order, rev, requestedAt, expiresAt, refreshExpiresAt, clockOffsetMs];
    const isWhole =
      record.v === 1 &&
      typeof record.id === 'string' &&
      Array.isArray(roles) &&
      numbers.every(Number.isFinite) &&
      [accessToken, refreshToken].every((token) => token === undefined || isUsableToken(token));
    return isWhole ? record : undefined;
  });
}
