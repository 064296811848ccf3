import { isFresh, type ActiveSession } from '../active-session';
import { ignore, type AuthError } from '../auth-error';
import type { Failure } from '../failure';
import type { SessionCore } from '../session-core';
import { enterSequence } from '../tabs/ledger';
import { endOf, isLoggedOut, tokensOf, type SessionRecord } from '../tabs/record';
import { LOGGED_OUT, progressAt, sequenceOf } from '../tabs/sequence';
import { withinTime } from '../time-limit';
import { nextRecord } from '../tokens/records-from-tokens';
import { isRunning, nextPause, type Pause } from './backoff';
import { requestTokens } from './request-tokens';
import { addsUpToRefusal } from './unclear-answers';

/** Makes the record that follows revision `rev` of `active`. It runs under the lock. */
export type MakeRecord = (active: ActiveSession, rev: number) => Promise<SessionRecord | Failure>;

/** What a turn with the lock came to. */
type Turn =
  | { readonly kind: 'published'; readonly next: SessionRecord }
  | { readonly kind: 'failed'; readonly failure: Failure }
  /** Another tab has got further, and its record has yet to arrive here. */
  | { readonly kind: 'behind'; readonly latestSequence: number }
  /** This tab had a newer record by the time that it got the lock. */
  | { readonly kind: 'needless' };

/**
 * Replaces the tokens of one session, or finds that it is over. There is one attempt at a time, in
 * all tabs together, and a pause after one that failed.
 *
 * When two tabs need a refresh, both ask for the lock. The first calls the server, publishes the new
 * record, and enters its sequence number in the ledger before it lets go. The second then finds a higher sequence number
 * there than its own record has. So it sends nothing, and waits for the record to arrive.
 */
export class Refresher {
  readonly #session: SessionCore;
  #attempt?: Promise<void>;
  #releaseCallers?: () => void;
  #pause?: Pause;
  #isLoggedOut = false;

  constructor(session: SessionCore) {
    this.#session = session;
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
  async replace(from: ActiveSession, makeRecord: MakeRecord): Promise<void> {
    while (this.#attempt) await this.#attempt.catch(ignore);
    return this.#begin(this.#advance(from, makeRecord));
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
      this.#session.plugins.flows.revokeLeftOver?.(before);
    }
  }

  #begin(work: Promise<void>): Promise<void> {
    return (this.#attempt = new Promise<void>((resolve, reject) => {
      this.#releaseCallers = resolve;
      work.then(resolve, reject);
    }).finally(() => (this.#attempt = undefined)));
  }

  async #refreshUntilFresh(from: ActiveSession): Promise<void> {
    const { clock } = this.#session.env;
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
  async #advance(from: ActiveSession, makeRecord: MakeRecord): Promise<void> {
    /** The sequence number of a revision whose tokens this tab has given up waiting for. */
    let missedSequence = 0;
    while (this.#current() === from) {
      const turn = await this.#takeTurn(from, makeRecord, missedSequence);
      switch (turn.kind) {
        case 'published':
          return this.#session.state.renew(turn.next);
        case 'failed':
          return this.#fail(from, turn.failure);
        case 'behind':
          if (await this.#waitForNewerRecord()) break;
          if (!this.#mayGoOnAlone(from, turn.latestSequence)) return this.#expire(from);
          missedSequence = turn.latestSequence;
      }
    }
  }

  /** The live session, unless nothing may be sent for it any more. */
  #current(): ActiveSession | undefined {
    const { active, isClosed, name } = this.#session.state;
    return isClosed || name === 'held' ? undefined : active;
  }

  #takeTurn(from: ActiveSession, makeRecord: MakeRecord, missedSequence: number): Promise<Turn> {
    const { record } = from;
    return this.#session.plugins.flows
      .withLock<Turn>(record, async (latestSequence) => {
        if (this.#current() !== from) return { kind: 'needless' };
        if (latestSequence > Math.max(sequenceOf(record), missedSequence)) {
          return { kind: 'behind', latestSequence };
        }
        const { rev } = progressAt(latestSequence, record);
        const next = await makeRecord(from, rev);
        if ('error' in next) return { kind: 'failed', failure: next };
        return { kind: 'published', next: await this.#publish({ ...record, rev }, next) };
      })
      .catch((error: AuthError) => ({ kind: 'failed', failure: { error } }));
  }

  /** The record with the server's new tokens, or the session's end if there will be none. */
  async #askServer(active: ActiveSession, rev: number): Promise<SessionRecord | Failure> {
    const env = this.#session.env;
    const { record, renewableUntil, endsAt } = active;
    const now = env.clock.now();
    // Without a refresh to be had, a session gets here by being rejected or by expiring.
    if (now >= renewableUntil) return endOf(record, now < endsAt ? 'refused' : 'expired');
    const result = await requestTokens(this.#session, 'refresh', tokensOf(record), {
      renews: record,
    });
    if (!('error' in result)) {
      const next = nextRecord(env, { ...record, rev }, result);
      return this.#session.plugins.user.identifyTokens?.(next, active, 'refresh') ?? next;
    }

    if (ngDevMode) this.#session.plugins.onFailure('refresh', result);
    const isRefused =
      result.error.code === 'session-expired' ||
      (await addsUpToRefusal(env, `${record.id}:${record.rev}`, result));
    // With no reply, it is a feature that has found the tokens to be of no use any more.
    return isRefused ? endOf({ ...record, rev }, result.reply ? 'refused' : 'expired') : result;
  }

  /** The other tabs learn the outcome now. This tab's listeners do once the lock is released. */
  async #publish(spent: SessionRecord, next: SessionRecord): Promise<SessionRecord> {
    const { tabs } = this.#session.env;
    const { id, rev } = spent;
    // Tokens for someone else begin a new session, which must not outrank a logout or login.
    if (next.id !== id) {
      const hasLogout = (await enterSequence(tabs, id, { rev: rev + 1 })) === LOGGED_OUT;
      const { latest } = this.#session.state;
      if (hasLogout) next = endOf(spent, 'logout');
      else if (latest?.id !== id || latest.ended) next = endOf(spent, 'refused');
    }
    const sequence = await (this.#isLoggedOut
      ? enterSequence(tabs, id, { rev, ended: 'logout' })
      : this.#session.state.publish(next).entered);
    // A logout came meanwhile. It must not refresh with the token that has just been spent.
    if (sequence === LOGGED_OUT) await this.#session.plugins.flows.onSpentAfterLogout?.(spent);
    if (this.#isLoggedOut && !next.ended) this.#session.plugins.flows.revokeLeftOver?.(next);
    return next;
  }

  /** Waits, outside the lock, for what another tab has received. Resolves with whether it came. */
  async #waitForNewerRecord(): Promise<boolean> {
    const { clock, timeoutMs, mode } = this.#session.env;
    const state = this.#session.state;
    const before = state.latest;
    this.#session.plugins.log?.waitsForTab();
    const change = withinTime(clock, mode.goOnAloneAfterMs ?? timeoutMs, 'A tab', state.changes);
    void state.sync();
    await change.catch(ignore);
    return state.latest !== before;
  }

  /** No tab has the newer record any more. A spent token is worth nothing, but a cookie is current. */
  #mayGoOnAlone({ record }: ActiveSession, latestSequence: number): boolean {
    return !!this.#session.env.mode.goOnAloneAfterMs && !progressAt(latestSequence, record).ended;
  }

  #expire({ record }: ActiveSession): void {
    this.#session.state.end(record, 'expired');
  }

  #fail(from: ActiveSession, failure: Failure): void {
    const { clock } = this.#session.env;
    if (this.#current() !== from) return;
    if (clock.now() >= from.endsAt) return this.#expire(from);
    const { error, lengthMs } = (this.#pause = nextPause(failure, clock.now(), this.#pause));
    this.#session.plugins.log?.paused(error, lengthMs);
    throw error;
  }
}
