import { isFresh, tokensOf, type ActiveSession } from '../active-session';
import { ignore, type AuthError } from '../auth-error';
import { requestTokens, revoke, type Failure } from './server-calls';
import { isRunning, nextPause, type Pause } from './backoff';
import { nextRecord } from '../tokens/records-from-tokens';
import { underLock, type Environment } from '../ports';
import { atRank, ended, isLoggedOut, LOGGED_OUT, rank, type SessionRecord } from '../tabs/record';
import { COOKIE_LOCK } from '../credentials/refresh-cookie';
import type { SessionState } from '../state-machine';
import type { SharedRecord } from '../tabs/shared-record';
import { withinTime } from '../time-limit';

const COOKIE_CATCH_UP_MS = 1000;
/** Attached tokens make revisions with no lock. A refresh outranks those made while it ran. */
const LEAD_OVER_ATTACHED = 100;

/** What a turn with the lock came to. Undefined if the session had moved on by then. */
type Turn = { readonly next: SessionRecord } | { readonly behind: number } | Failure | undefined;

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
    const { clock, backend } = this.#env;
    const pause = this.#pause;
    const now = clock.now();
    if (pause && isRunning(pause, now) && now < from.renewableUntil) throw pause.error;
    let missedRank = 0;
    for (let active = this.#due(from); active; active = this.#due(from)) {
      const turn = await this.#takeTurn(from, active, missedRank);
      if (!turn) continue;
      if ('next' in turn) return this.#shared.adopt(turn.next, true);
      if ('error' in turn) {
        if (this.#due(from) !== active) continue;
        return clock.now() < active.endsAt ? this.#fail(turn) : this.#expire(active);
      }
      if (await this.#catchUp()) continue;
      // No tab has the successor any more. A cookie still does; a spent token is worth nothing.
      const mayGoOn = backend.refreshCookie && !atRank(active.record, turn.behind).ended;
      if (!mayGoOn) return this.#expire(active);
      missedRank = turn.behind;
    }
  }

  /** The session as it is now, unless it is over or has got fresh tokens since `from`. */
  #due(from: ActiveSession): ActiveSession | undefined {
    const { active } = this.#state;
    if (this.#shared.closed || active?.record.id !== from.record.id) return undefined;
    return active === from || !isFresh(active, this.#env.clock.now()) ? active : undefined;
  }

  /** Refreshes under the lock, unless a tab has got further than `active` and `missedRank`. */
  #takeTurn(from: ActiveSession, active: ActiveSession, missedRank: number): Promise<Turn> {
    const { tabs, backend } = this.#env;
    const { record } = active;
    const isDue = (): boolean => this.#due(from) === active;
    return underLock(tabs, backend.refreshCookie ? COOKIE_LOCK : record.id, async () => {
      const latest = isDue() ? await this.#shared.latestRank(record) : 0;
      if (!isDue()) return undefined;
      if (latest > Math.max(rank(record), missedRank)) return { behind: latest };
      return this.#refresh(active, atRank(record, latest).rev);
    }).catch((error: AuthError) => ({ error }));
  }

  /** The outcome is published, but no listener hears of it until the lock is released. */
  async #refresh(active: ActiveSession, rev: number): Promise<Turn> {
    const env = this.#env;
    const { id } = active.record;
    let next = await successorOf(env, active, rev);
    if ('error' in next) return next;
    // Tokens for someone else begin a new session, which must not outrank a logout or login.
    if (next.id !== id) {
      await env.tabs.advance(id, rank({ rev: rev + 1 }));
      if (this.#state.active?.record.id !== id) next = ended(active.record, 'refused');
    }
    await (this.#isLoggedOut ? env.tabs.advance(id, LOGGED_OUT) : this.#shared.publish(next).noted);
    const isLeftOver = this.#isLoggedOut && !next.ended && !env.backend.refreshCookie;
    if (isLeftOver) void revoke(env, tokensOf(next));
    return { next };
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

  #expire({ record }: ActiveSession): void {
    this.#shared.commit(ended(record, 'expired'));
  }

  #fail(failure: Failure): never {
    const { clock, log } = this.#env;
    const { error, lengthMs } = (this.#pause = nextPause(failure, clock.now(), this.#pause));
    log?.(`${error.message} Next refresh in ${lengthMs} ms at the earliest.`);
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
