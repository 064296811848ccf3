import { isLoggedOut, type SessionRecord } from './record';

/**
 * How far a session has got. The ledger holds this as one number, its rank, which is higher for a
 * record that is newer. Only this file knows how the number is made up.
 */
export type Progress = Pick<SessionRecord, 'rev' | 'ended'>;

/** The rank of a logout, which nothing outranks. */
export const LOGGED_OUT = Infinity;

/**
 * An expiry or a refusal speaks of one revision only. So it ranks just above that revision, and
 * loses to a newer one that this tab had not heard of.
 */
export function rankOf(progress: Progress): number {
  return isLoggedOut(progress) ? LOGGED_OUT : progress.rev * 2 + (progress.ended ? 1 : 0);
}

/** What a rank tells of the session of `record`. It does not tell an expiry from a refusal. */
export function progressAt(rank: number, record: SessionRecord): Progress {
  if (rank === LOGGED_OUT) return { rev: record.rev, ended: 'logout' };
  return { rev: Math.floor(rank / 2), ended: rank % 2 ? 'expired' : undefined };
}

/** Positive if `a` is newer than `b`. A later login is newer than all of an earlier session. */
export function compare(a: SessionRecord, b: SessionRecord): number {
  if (a.id !== b.id) return a.order - b.order || (a.id > b.id ? 1 : -1);
  // Two logouts are equal, but Infinity less Infinity is not a number.
  return rankOf(a) - rankOf(b) || 0;
}
