import { isLoggedOut, type SessionRecord } from './record';

/**
 * How far a session has got. The ledger holds this as a sequence number, which is higher for a
 * record that is newer. Only this file knows how the number is made up.
 */
export type Progress = Pick<SessionRecord, 'rev' | 'ended'>;

/** The sequence number of a logout, which nothing can follow. */
export const LOGGED_OUT = Infinity;

/**
 * An expiry or a refusal speaks of one revision only. So it comes just after that revision, and
 * loses to a newer one that this tab had not heard of.
 */
export function sequenceOf(progress: Progress): number {
  return isLoggedOut(progress) ? LOGGED_OUT : progress.rev * 2 + (progress.ended ? 1 : 0);
}

/**
 * What a sequence number tells of the session of `record`. It does not tell an expiry from a
 * refusal.
 */
export function progressAt(sequence: number, record: SessionRecord): Progress {
  if (sequence === LOGGED_OUT) return { rev: record.rev, ended: 'logout' };
  return { rev: Math.floor(sequence / 2), ended: sequence % 2 ? 'expired' : undefined };
}

/** Positive if `a` is newer than `b`. A later login is newer than all of an earlier session. */
export function compare(a: SessionRecord, b: SessionRecord): number {
  if (a.id !== b.id) return a.order - b.order || (a.id > b.id ? 1 : -1);
  // Two logouts are equal, but Infinity less Infinity is not a number.
  return sequenceOf(a) - sequenceOf(b) || 0;
}
