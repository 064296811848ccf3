import { isFresh, tokensOf, type ActiveSession } from './active-session';
import { ignore, type AuthError } from './auth-error';
import { requestTokens, revoke, type Failure } from './auth-server';
import { nextRecord } from './issue';
import { underLock, type Environment } from './ports';
import { ended, isLoggedOut, rank, type SessionRecord } from './record';
import type { SessionState } from './session-state';
import type { SharedRecord } from './shared-record';
import { withinTime } from './time-limit';

/** All sessions share one cookie, so everything that sets or sends it shares one lock. */
export const COOKIE_LOCK = 'cookie';

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;
const COOKIE_CATCH_UP_MS = 1000;
/** Attached tokens make revisions with no lock. A refresh outranks those made while it ran. */
const LEAD_OVER_ATTACHED = 100;

interface Pause {
  readonly error: AuthError;
  readonly failures: number;
  readonly from: number;
  readonly until: number;
}

/**
 * Replaces the tokens of one session, or finds that it is over. There is one attempt at a time, in
 * all tabs together, and a pause after one that failed.
 */
export class Renewal {
  readonly #env: Environment;
  readonly #shared: SharedRecord;
  readonly #state: SessionState;
  #flight?: Promise<void>;
  #release?: () => void;
  #pause?: Pause;
  #isLoggedOut = false;

  constructor(env: Environment, shared: SharedRecord, state: SessionState) {
    this.#env = env;
    this.#shared = shared;
    this.#state = state;
  }

  /** Resolves once `from` is replaced or over. Rejects if the session stays as it was. */
  renew(from: ActiveSession): Promise<void> {
    return (this.#flight ??= new Promise<void>((resolve, reject) => {
      this.#release = resolve;
      this.#run(from).then(resolve, reject);
    }).finally(() => (this.#flight = undefined)));
  }

  /** Ends the pause. Returns whether there was one. */
  resume(): boolean {
    const wasPaused = !!this.#pause;
    this.#pause = undefined;
    return wasPaused;
  }

  /** Lets the callers go. A refresh under way carries on, since its reply may need revoking. */
  abandon(successor: SessionRecord): void {
    this.#isLoggedOut = isLoggedOut(successor);
    this.#release?.();
  }

  async #run(from: ActiveSession): Promise<void> {
    const { tabs, clock, backend } = this.#env;
    const pause = this.#pause;
    const now = clock.now();
    if (pause && now >= pause.from && now < pause.until && now < from.renewableUntil) {
      throw pause.error;
    }
    const lock = backend.refreshCookie ? COOKIE_LOCK : from.record.id;
    const due = (): ActiveSession | undefined => {
      const { active } = this.#state;
      if (this.#shared.closed || active?.record.id !== from.record.id) return undefined;
      return active === from || !isFresh(active, clock.now()) ? active : undefined;
    };
    let missedRank = 0;
    for (let active = due(); active; active = due()) {
      const { record } = active;
      const outcome = await underLock(tabs, lock, async () => {
        const latest = due() === active ? await this.#shared.latestRank(record) : 0;
        if (due() !== active) return undefined;
        if (latest > Math.max(rank(record), missedRank)) return latest;
        return this.#refresh(active, latest);
      }).catch((error: AuthError): Failure => ({ error }));

      if (typeof outcome === 'number') {
        if (await this.#catchUp()) continue;
        // No tab has the successor any more. A cookie still does; a spent token is worth nothing.
        if (!backend.refreshCookie || outcome % 2 !== 0) return this.#expire(record);
        missedRank = outcome;
      } else if (outcome && 'error' in outcome) {
        if (due() !== active) continue;
        return clock.now() < active.endsAt ? this.#fail(outcome) : this.#expire(record);
      } else if (outcome) {
        return this.#shared.adopt(outcome, true);
      }
    }
  }

  /** Runs under the lock. The outcome is published, but no listener hears of it yet. */
  async #refresh(active: ActiveSession, latestRank: number): Promise<SessionRecord | Failure> {
    const env = this.#env;
    const { id } = active.record;
    let next = await successorOf(env, active, latestRank / 2);
    if ('error' in next) return next;
    // Tokens for someone else begin a new session, which must not outrank a logout or login.
    if (next.id !== id) {
      await env.tabs.advance(id, latestRank + 2);
      if (this.#state.active?.record.id !== id) next = ended(active.record, 'refused');
    }
    await (this.#isLoggedOut ? env.tabs.advance(id, Infinity) : this.#shared.publish(next).noted);
    const isLeftOver = this.#isLoggedOut && !next.ended && !env.backend.refreshCookie;
    if (isLeftOver) void revoke(env, tokensOf(next));
    return next;
  }

  /** Waits, outside the lock, for the newer record that another tab has received. */
  async #catchUp(): Promise<boolean> {
    const { clock, timeoutMs, backend, log } = this.#env;
    const limitMs = backend.refreshCookie ? COOKIE_CATCH_UP_MS : timeoutMs;
    log?.('waiting for the tokens of another tab');
    const before = this.#state.active;
    const change = withinTime(clock, limitMs, 'A tab', this.#state.changes).catch(ignore);
    void this.#shared.sync();
    await change;
    return this.#state.active !== before;
  }

  #expire(record: SessionRecord): void {
    this.#shared.commit(ended(record, 'expired'));
  }

  #fail({ error, retryAfterMs = 0 }: Failure): never {
    const failures = this.#pause?.failures ?? 0;
    const from = this.#env.clock.now();
    const pauseMs = Math.max(
      Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS),
      Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS),
    );
    this.#env.log?.(`${error.message} Next refresh in ${pauseMs} ms at the earliest.`);
    this.#pause = { error, failures: failures + 1, from, until: from + pauseMs };
    throw error;
  }
}

/** The record that follows revision `rev`: new tokens, or the session's end. */
async function successorOf(
  env: Environment,
  { record, renewableUntil, endsAt }: ActiveSession,
  rev: number,
): Promise<SessionRecord | Failure> {
  const now = env.clock.now();
  // Without a refresh to be had, a session gets here by being rejected or by expiring.
  if (now >= renewableUntil) return ended(record, now < endsAt ? 'refused' : 'expired');
  const result = await requestTokens(env, 'refresh', tokensOf(record));
  if ('error' in result) {
    return result.error.code === 'session-expired' ? ended({ ...record, rev }, 'refused') : result;
  }
  const lead = env.backend.readAttachedTokens ? LEAD_OVER_ATTACHED : 0;
  return nextRecord(env.backend, { ...record, rev: rev + lead }, result);
}
