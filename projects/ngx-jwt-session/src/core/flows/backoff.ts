import type { AuthReply } from '../backend';
import { positive } from '../unknown-data';

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** A time without attempts, after one that failed. */
export interface Pause {
  readonly failures: number;
  readonly from: number;
  readonly lengthMs: number;
}

/** Twice as long as the `last` pause, or as long as the server asked for. */
export function nextPause(now: number, last?: Pause, retryAfterMs = 0): Pause {
  const failures = last?.failures ?? 0;
  const lengthMs = Math.max(
    Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS),
    Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS),
  );
  return { failures: failures + 1, from: now, lengthMs };
}

/** A clock that was set back ends the pause, which would otherwise last that much longer. */
export function isRunning({ from, lengthMs }: Pause, now: number): boolean {
  return now >= from && now < from + lengthMs;
}

/** How long a reply's `Retry-After` asks for. A date there is by the server's clock. */
export function retryAfterOf(reply: AuthReply, now: number): number | undefined {
  const value = reply.header('Retry-After') ?? '';
  const serverNow = Date.parse(reply.header('Date') ?? '') || now;
  return positive(+value * 1000 || Date.parse(value) - serverNow);
}
