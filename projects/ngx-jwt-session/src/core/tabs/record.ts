import { isUsableToken } from '../tokens/claims';

/** Why a session ended. `refused` means that the server turned down its last credential. */
export type SignOutReason = 'logout' | 'idle' | 'expired' | 'refused';

/**
 * One revision of one session: what is stored, and what tabs tell each other. Records are totally
 * ordered by `compare`, so tabs agree whatever order the news arrives in.
 * Times are epoch milliseconds by the device's clock.
 */
export interface SessionRecord {
  /** The format's version. */
  readonly v: 1;
  readonly id: string;
  /** Higher for a later login. */
  readonly order: number;
  /** How many times the tokens have been replaced. */
  readonly rev: number;
  readonly user?: string;
  readonly roles?: readonly string[];
  readonly accessToken?: string;
  readonly refreshToken?: string;
  readonly requestedAt?: number;
  readonly expiresAt?: number;
  readonly refreshExpiresAt?: number;
  /** The server's clock minus the device's. */
  readonly clockOffsetMs?: number;
  /** Set on a record that only says that the session is over. */
  readonly ended?: SignOutReason;
  /** The server has yet to hear of this logout. */
  readonly undelivered?: boolean;
}

/** Whether the session was ended on purpose, which no later revision can undo. */
export function isLoggedOut(record: Pick<SessionRecord, 'ended'>): boolean {
  return record.ended === 'logout' || record.ended === 'idle';
}

/** The rank of a logout. */
export const LOGGED_OUT = Infinity;

/**
 * A record's place within its session: even while live, odd once ended. An expiry or a refusal
 * speaks of one revision only, so it loses to a newer one that this tab had not heard of.
 */
export function rank(record: Pick<SessionRecord, 'rev' | 'ended'>): number {
  return isLoggedOut(record) ? LOGGED_OUT : record.rev * 2 + (record.ended ? 1 : 0);
}

/** What is known of the session of `record` at a rank that another tab has noted. */
export function atRank(record: SessionRecord, noted: number): SessionRecord {
  if (noted === LOGGED_OUT) return ended(record, 'logout');
  const revision = { ...record, rev: Math.floor(noted / 2) };
  return noted % 2 ? ended(revision, 'expired') : revision;
}

/** Positive if `a` is newer than `b`. */
export function compare(a: SessionRecord, b: SessionRecord): number {
  if (a.id !== b.id) return a.order - b.order || (a.id > b.id ? 1 : -1);
  return rank(a) - rank(b) || 0;
}

export function ended(record: SessionRecord, reason: SignOutReason): SessionRecord {
  const { v, id, order, rev, clockOffsetMs } = record;
  return { v, id, order, rev, clockOffsetMs, ended: reason };
}

export function withoutTokens(record: SessionRecord): SessionRecord {
  return { ...record, accessToken: undefined, refreshToken: undefined };
}

/** Undefined for anything but a whole record of this format. */
export function parseRecord(text: unknown): SessionRecord | undefined {
  try {
    const record = JSON.parse(text as string) as SessionRecord;
    const { requestedAt = 0, expiresAt = 0, refreshExpiresAt = 0, clockOffsetMs = 0 } = record;
    const { order, rev, accessToken, refreshToken, roles = [] } = record;
    const isWhole =
      record.v === 1 &&
      typeof record.id === 'string' &&
      Array.isArray(roles) &&
      [order, rev, requestedAt, expiresAt, refreshExpiresAt, clockOffsetMs].every(
        Number.isFinite,
      ) &&
      [accessToken, refreshToken].every((token) => token === undefined || isUsableToken(token));
    return isWhole ? record : undefined;
  } catch {
    return undefined;
  }
}
