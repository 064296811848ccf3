import { isFresh, type ActiveSession } from '../active-session';
import { ignore, type AuthError } from '../auth-error';
import type { Environment } from '../ports';
import type { Session } from '../session';
import type { StateMachine, Step } from '../state-machine';
import { enterRank, spendAfterLogout } from '../tabs/ledger';
import { LOGGED_OUT, progressAt, rankOf } from '../tabs/rank';
import { endOf, isLoggedOut, type SessionRecord } from '../tabs/record';
import { withinTime } from '../time-limit';
import type { Issued } from '../tokens/deadlines';
import { isRunning, nextPause, type Pause } from './backoff';
import type { Failure } from './request-tokens';
import { successorOf } from './successor';

/** What a turn with the lock came to. Undefined if the session had moved on by then. */
type Turn = { readonly next: SessionRecord } | { readonly newerRank: number } | Failure | undefined;

/**
 * Replaces the tokens of one session, or finds that it is over. There is one attempt at a time, in
 * all tabs together, and a pause after one that failed.
 */
export class Refresher {
  readonly #session: Session;
  readonly #env: Environment;
  readonly #state: StateMachine;
  #attempt?: Promise<void>;
  #releaseCallers?: () => void;
  #pause?: Pause;
  /** Set while the attempt takes its tokens from the app, not from the server. */
  #given?: Issued;
  #isLoggedOut = false;

  constructor(session: Session) {
    this.#session = session;
    this.#env = session.env;
    this.#state = session.state;
  }

  /** Resolves once `from` is replaced or over. Rejects if the session stays as it was. */
  refresh(from: ActiveSession): Promise<void> {
    return (this.#attempt ??= new Promise<void>((resolve, reject) => {
      this.#releaseCallers = resolve;
      this.#run(from).then(resolve, reject);
    }).finally(() => (this.#attempt = undefined)));
  }

  /** Gives the session `from` tokens that the app has got. They take their turn as a refresh does. */
  async update(from: ActiveSession, given: Issued): Promise<void> {
    while (this.#attempt) await this.#attempt.catch(ignore);
    this.endPause();
    this.#given = given;
    await this.refresh(from).finally(() => (this.#given = undefined));
  }

  /** Returns whether there was a pause. */
  endPause(): boolean {
    const wasPaused = !!this.#pause;
    this.#pause = undefined;
    return wasPaused;
  }

  /** Hears of the record that comes after one of this session. */
  follow({ record, before }: Step): void {
    const isSameSession = record.id === before!.id;
    this.endPause();
    if (isSameSession && !record.ended) return;
    // The callers go. A refresh under way carries on, since its reply may need revoking.
    this.#isLoggedOut = isLoggedOut(record);
    this.#releaseCallers?.();
    // The tab that logged out had not heard of these tokens.
    if (isSameSession && this.#isLoggedOut && before!.rev > record.rev) {
      this.#env.credentials.revokeLeftOver?.(this.#env, before!);
    }
  }

  async #run(from: ActiveSession): Promise<void> {
    const { clock, credentials } = this.#env;
    const pause = this.#pause;
    const now = clock.now();
    if (pause && isRunning(pause, now) && now < from.renewableUntil) throw pause.error;
    /** The rank of a revision whose tokens this tab has given up waiting for. */
    let missedRank = 0;
    for (let active = this.#stillDue(from); active; active = this.#stillDue(from)) {
      const turn = await this.#takeTurn(from, active, missedRank);
      if (!turn) continue;
      if ('next' in turn) {
        this.#state.renew(turn.next);
        // Tokens that an earlier page had asked for may have expired since.
        if (!this.#given && turn.next.requestedAt! < now) continue;
        return;
      }
      if ('error' in turn) {
        if (this.#stillDue(from) !== active) continue;
        return clock.now() < active.endsAt ? this.#fail(turn) : this.#expire(active);
      }
      if (await this.#waitForNewerRecord()) continue;
      // No tab has the successor any more, and a spent token is worth nothing.
      const mayGoOn =
        credentials.goOnAloneAfterMs && !progressAt(turn.newerRank, active.record).ended;
      if (!mayGoOn) return this.#expire(active);
      missedRank = turn.newerRank;
    }
  }

  /** The session as it is now, unless it is over or has got fresh tokens since `from`. */
  #stillDue(from: ActiveSession): ActiveSession | undefined {
    const { active, shared, name } = this.#state;
    if (shared.isClosed || name === 'held' || active?.record.id !== from.record.id) {
      return undefined;
    }
    const isDue = active === from || this.#given || !isFresh(active, this.#env.clock.now());
    return isDue ? active : undefined;
  }

  /** Refreshes under the lock, unless a tab has got further than `active` and `missedRank`. */
  #takeTurn(from: ActiveSession, active: ActiveSession, missedRank: number): Promise<Turn> {
    const { record } = active;
    return this.#env.credentials
      .takeTurn<Turn>(this.#session, record, async (latestRank) => {
        if (this.#stillDue(from) !== active) return undefined;
        if (latestRank > Math.max(rankOf(record), missedRank)) return { newerRank: latestRank };
        return this.#publishSuccessor(active, progressAt(latestRank, record).rev);
      })
      .catch((error: AuthError) => ({ error }));
  }

  /** The other tabs learn the outcome now. This tab's listeners do once the lock is released. */
  async #publishSuccessor(active: ActiveSession, rev: number): Promise<Turn> {
    const env = this.#env;
    const { id } = active.record;
    let next = await successorOf(env, active, rev, this.#given);
    if ('error' in next) return next;
    // Tokens for someone else begin a new session, which must not outrank a logout or login.
    if (next.id !== id) {
      await enterRank(env.tabs, id, { rev: rev + 1 });
      const { current } = this.#state.shared;
      if (current?.id !== id || current.ended) next = endOf(active.record, 'refused');
    }
    const entered = await (this.#isLoggedOut
      ? enterRank(env.tabs, id, { rev, ended: 'logout' })
      : this.#state.shared.publish(next).entered);
    // A logout came meanwhile. It must not refresh with the token that has just been spent.
    if (entered === LOGGED_OUT) await spendAfterLogout(env.tabs, { id, rev });
    if (this.#isLoggedOut && !next.ended) env.credentials.revokeLeftOver?.(env, next);
    return { next };
  }

  /** Waits, outside the lock, for what another tab has received. Resolves with whether it came. */
  async #waitForNewerRecord(): Promise<boolean> {
    const { clock, timeoutMs, credentials, log } = this.#env;
    const { changes, shared } = this.#state;
    const before = shared.current;
    log?.('waiting for the tokens of another tab');
    const change = withinTime(clock, credentials.goOnAloneAfterMs ?? timeoutMs, 'A tab', changes);
    void shared.sync();
    await change.catch(ignore);
    return shared.current !== before;
  }

  #expire({ record }: ActiveSession): void {
    this.#state.end(endOf(record, 'expired'));
  }

  #fail(failure: Failure): never {
    const { clock, log } = this.#env;
    const { error, lengthMs } = (this.#pause = nextPause(failure, clock.now(), this.#pause));
    log?.(`${error.message} Next refresh in ${lengthMs} ms at the earliest.`);
    throw error;
  }
}
