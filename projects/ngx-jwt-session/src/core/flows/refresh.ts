import { isFresh, type ActiveSession } from '../active-session';
import { ignore, type AuthError } from '../auth-error';
import type { Environment } from '../environment';
import type { Failure } from '../failure';
import type { StateMachine } from '../state-machine';
import { enterRank } from '../tabs/ledger';
import { LOGGED_OUT, progressAt, rankOf } from '../tabs/rank';
import { endOf, isLoggedOut, tokensOf, type SessionRecord } from '../tabs/record';
import { withinTime } from '../time-limit';
import { nextRecord } from '../tokens/records-from-tokens';
import type { UserSource } from '../user-source';
import { isRunning, nextPause, type Pause } from './backoff';
import type { ModeFlows, SessionParts } from './mode-flows';
import { requestTokens } from './request-tokens';
import { addsUpToRefusal } from './unclear-answers';

/** Makes the record that follows revision `rev` of `active`. It runs under the lock. */
export type Successor = (active: ActiveSession, rev: number) => Promise<SessionRecord | Failure>;

/** What a turn with the lock came to. */
type Turn =
  | { readonly kind: 'published'; readonly next: SessionRecord }
  | { readonly kind: 'failed'; readonly failure: Failure }
  /** Another tab has got further, and its record has yet to arrive here. */
  | { readonly kind: 'behind'; readonly latestRank: number }
  /** This tab had a newer record by the time that it got the lock. */
  | { readonly kind: 'needless' };

/**
 * Replaces the tokens of one session, or finds that it is over. There is one attempt at a time, in
 * all tabs together, and a pause after one that failed.
 *
 * When two tabs need a refresh, both ask for the lock. The first calls the server, publishes the new
 * record, and enters its rank in the ledger before it lets go. The second then finds a higher rank
 * there than its own record has. So it sends nothing, and waits for the record to arrive.
 */
export class Refresher {
  readonly #env: Environment;
  readonly #state: StateMachine;
  readonly #flows: ModeFlows;
  readonly #user: UserSource;
  #attempt?: Promise<void>;
  #releaseCallers?: () => void;
  #pause?: Pause;
  #isLoggedOut = false;

  constructor({ env, state, user }: SessionParts, flows: ModeFlows) {
    this.#env = env;
    this.#state = state;
    this.#flows = flows;
    this.#user = user;
  }

  /**
   * Resolves once `from` is replaced, held or over, and rejects if the session stays as it was. It
   * joins an attempt that is under way.
   */
  refresh(from: ActiveSession): Promise<void> {
    return this.#attempt ?? this.#begin(this.#refreshUntilFresh(from));
  }

  /**
   * Has a record that does not come from a refresh take its turn as one does. If `from` has been
   * replaced by then, nothing happens.
   */
  async replace(from: ActiveSession, successor: Successor): Promise<void> {
    while (this.#attempt) await this.#attempt.catch(ignore);
    return this.#begin(this.#advance(from, successor));
  }

  /** Returns whether there was a pause. */
  endPause(): boolean {
    const wasPaused = !!this.#pause;
    this.#pause = undefined;
    return wasPaused;
  }

  /** Hears of the record that comes after one of this session. */
  follow(record: SessionRecord, before: SessionRecord): void {
    const isSameSession = record.id === before.id;
    this.endPause();
    if (isSameSession && !record.ended) return;
    // The callers go. A refresh under way carries on, since its reply may need revoking.
    this.#isLoggedOut = isLoggedOut(record);
    this.#releaseCallers?.();
    // The tab that logged out had not heard of these tokens.
    if (isSameSession && this.#isLoggedOut && before.rev > record.rev) {
      this.#flows.revokeLeftOver?.(before);
    }
  }

  #begin(work: Promise<void>): Promise<void> {
    return (this.#attempt = new Promise<void>((resolve, reject) => {
      this.#releaseCallers = resolve;
      work.then(resolve, reject);
    }).finally(() => (this.#attempt = undefined)));
  }

  async #refreshUntilFresh(from: ActiveSession): Promise<void> {
    const { clock } = this.#env;
    const startedAt = clock.now();
    const pause = this.#pause;
    if (pause && isRunning(pause, startedAt) && startedAt < from.renewableUntil) throw pause.error;
    await this.#advance(from, (active, rev) => this.#askServer(active, rev));

    // Tokens that another tab or an earlier page had asked for may have expired since.
    const next = this.#current();
    const isOld = next?.record.id === from.record.id && next.record.requestedAt! < startedAt;
    if (isOld && !isFresh(next, clock.now())) return this.#refreshUntilFresh(next);
  }

  /** Moves on from `from`: to its `successor`, or to the record that another tab has made. */
  async #advance(from: ActiveSession, successor: Successor): Promise<void> {
    /** The rank of a revision whose tokens this tab has given up waiting for. */
    let missedRank = 0;
    while (this.#current() === from) {
      const turn = await this.#takeTurn(from, successor, missedRank);
      switch (turn.kind) {
        case 'published':
          return this.#state.renew(turn.next);
        case 'failed':
          return this.#fail(from, turn.failure);
        case 'behind':
          if (await this.#waitForNewerRecord()) break;
          if (!this.#mayGoOnAlone(from, turn.latestRank)) return this.#expire(from);
          missedRank = turn.latestRank;
      }
    }
  }

  /** The live session, unless nothing may be sent for it any more. */
  #current(): ActiveSession | undefined {
    const { active, isClosed, name } = this.#state;
    return isClosed || name === 'held' ? undefined : active;
  }

  #takeTurn(from: ActiveSession, successor: Successor, missedRank: number): Promise<Turn> {
    const { record } = from;
    return this.#flows
      .takeTurn<Turn>(record, async (latestRank) => {
        if (this.#current() !== from) return { kind: 'needless' };
        if (latestRank > Math.max(rankOf(record), missedRank)) {
          return { kind: 'behind', latestRank };
        }
        const { rev } = progressAt(latestRank, record);
        const next = await successor(from, rev);
        if ('error' in next) return { kind: 'failed', failure: next };
        return { kind: 'published', next: await this.#publish({ ...record, rev }, next) };
      })
      .catch((error: AuthError) => ({ kind: 'failed', failure: { error } }));
  }

  /** The record with the server's new tokens, or the session's end if there will be none. */
  async #askServer(active: ActiveSession, rev: number): Promise<SessionRecord | Failure> {
    const env = this.#env;
    const { record, renewableUntil, endsAt } = active;
    const now = env.clock.now();
    // Without a refresh to be had, a session gets here by being rejected or by expiring.
    if (now >= renewableUntil) return endOf(record, now < endsAt ? 'refused' : 'expired');
    const result = await requestTokens(env, 'refresh', tokensOf(record), { renews: record });
    if (!('error' in result)) {
      const next = nextRecord(env, { ...record, rev }, result);
      return this.#user.vet?.(next, active, 'refresh') ?? next;
    }

    if (ngDevMode) env.hooks.onFailure?.('refresh', result);
    const isRefused =
      result.error.code === 'session-expired' ||
      (await addsUpToRefusal(env, `${record.id}:${record.rev}`, result));
    // With no reply, it is a feature that has found the tokens to be of no use any more.
    return isRefused ? endOf({ ...record, rev }, result.reply ? 'refused' : 'expired') : result;
  }

  /** The other tabs learn the outcome now. This tab's listeners do once the lock is released. */
  async #publish(spent: SessionRecord, next: SessionRecord): Promise<SessionRecord> {
    const { tabs } = this.#env;
    const { id, rev } = spent;
    // Tokens for someone else begin a new session, which must not outrank a logout or login.
    if (next.id !== id) {
      const hasLogout = (await enterRank(tabs, id, { rev: rev + 1 })) === LOGGED_OUT;
      const { latest } = this.#state;
      if (hasLogout) next = endOf(spent, 'logout');
      else if (latest?.id !== id || latest.ended) next = endOf(spent, 'refused');
    }
    const rank = await (this.#isLoggedOut
      ? enterRank(tabs, id, { rev, ended: 'logout' })
      : this.#state.publish(next).entered);
    // A logout came meanwhile. It must not refresh with the token that has just been spent.
    if (rank === LOGGED_OUT) await this.#flows.onSpentAfterLogout?.(spent);
    if (this.#isLoggedOut && !next.ended) this.#flows.revokeLeftOver?.(next);
    return next;
  }

  /** Waits, outside the lock, for what another tab has received. Resolves with whether it came. */
  async #waitForNewerRecord(): Promise<boolean> {
    const { clock, timeoutMs, mode, log } = this.#env;
    const state = this.#state;
    const before = state.latest;
    log?.waitsForTab();
    const change = withinTime(clock, mode.goOnAloneAfterMs ?? timeoutMs, 'A tab', state.changes);
    void state.sync();
    await change.catch(ignore);
    return state.latest !== before;
  }

  /** No tab has the newer record any more. A spent token is worth nothing, but a cookie is current. */
  #mayGoOnAlone({ record }: ActiveSession, latestRank: number): boolean {
    return !!this.#env.mode.goOnAloneAfterMs && !progressAt(latestRank, record).ended;
  }

  #expire({ record }: ActiveSession): void {
    this.#state.end(record, 'expired');
  }

  #fail(from: ActiveSession, failure: Failure): void {
    const { clock, log } = this.#env;
    if (this.#current() !== from) return;
    if (clock.now() >= from.endsAt) return this.#expire(from);
    const { error, lengthMs } = (this.#pause = nextPause(failure, clock.now(), this.#pause));
    log?.paused(error, lengthMs);
    throw error;
  }
}
