import { isFresh, type ActiveSession } from '../active-session';
import { ignore, type AuthError } from '../auth-error';
import { recordAfter } from '../credentials';
import type { Failure } from '../failure';
import type { MakeRecord, SessionCore } from '../session-core';
import { isUpdateAnnounced } from '../tabs/announced-update';
import { enterSequence } from '../tabs/ledger';
import { endOf, isLoggedOut, tokensOf, type SessionRecord } from '../tabs/record';
import { LOGGED_OUT, progressAt, sequenceOf } from '../tabs/sequence';
import { withinTime } from '../time-limit';
import { isRunning, nextPause, type Pause } from './backoff';
import { requestTokens } from './request-tokens';
import { addsUpToRefusal } from './unclear-answers';

/** What a turn with the lock came to. */
type Turn =
  | { readonly kind: 'published'; readonly next: SessionRecord; readonly stored?: Promise<unknown> }
  | { readonly kind: 'failed'; readonly failure: Failure }
  /** A newer record is on its way: from a tab that has got further, or from `updateTokens`. */
  | { readonly kind: 'behind'; readonly latestSequence: number }
  /** This tab had a newer record by the time that it got the lock, or there was none to make. */
  | { readonly kind: 'needless' };

/**
 * Replaces the tokens of one session, or finds that it is over. There is one attempt at a time, in
 * all tabs together, and a pause after one that failed.
 *
 * When two tabs need a refresh, both ask for the lock. The first calls the server, publishes the new
 * record, and writes its sequence number to the ledger (in IndexedDB) before it lets go. The second
 * then finds a higher number there than its own record has. So it sends nothing, and waits for the
 * new record.
 */
export class Refresher {
  readonly #session: SessionCore;
  #attempt?: Promise<void>;
  #releaseCallers?: () => void;
  #pause?: Pause;
  #isLoggedOut = false;
  #source: 'refresh' | 'app-refresh' = 'refresh';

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
   * Runs `refresh` as one that the app has asked for, perhaps because the server has switched the
   * user's tenant. Resolves with whether this tab got the new tokens, and so checks whose they are.
   * If it fails, the next refresh is checked in its place.
   */
  async asAppRefresh(refresh: () => Promise<unknown>): Promise<boolean> {
    this.#source = 'app-refresh';
    await refresh();
    const wasChecked = (this.#source as string) === 'refresh';
    this.#source = 'refresh';
    return wasChecked;
  }

  /**
   * Has a record that does not come from a refresh take its turn as one does. If `from` has been
   * replaced by then, nothing happens.
   */
  replace(from: ActiveSession, makeRecord: MakeRecord): Promise<void> {
    return this.#advance(from, async (active, rev) => {
      // The refresh token of `active` is spent if a worker has kept the reply to it.
      const isKept = await this.#session.plugins.worker?.hasReplyFor(active.record);
      const kept = isKept && (await this.#askServer(active, rev));
      return kept && !('error' in kept) && !kept.ended ? kept : makeRecord(active, rev);
    });
  }

  /** Like `replace`, but it tries again after each record of this session that comes first. */
  async update(makeRecord: MakeRecord): Promise<void> {
    const id = this.#current()?.record.id;
    let hasRun = false;
    while (!hasRun && id && this.#current()?.record.id === id) {
      await this.replace(this.#current()!, (active, rev) => {
        hasRun = true;
        return makeRecord(active, rev);
      });
    }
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
    // The callers stop waiting. A refresh under way carries on, since its reply may need revoking.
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

  /** Moves on from `from`: to the record from `makeRecord`, or to one that another tab has made. */
  async #advance(from: ActiveSession, makeRecord: MakeRecord): Promise<void> {
    /** The sequence number of a revision whose tokens this tab has given up waiting for. */
    let missedSequence = 0;
    while (this.#current() === from) {
      const turn = await this.#takeTurn(from, makeRecord, missedSequence);
      switch (turn.kind) {
        case 'published':
          this.#session.state.renew(turn.next);
          return void (await turn.stored);
        case 'needless':
          return;
        case 'failed':
          return this.#fail(from, turn.failure);
        case 'behind':
          if (this.#current() !== from || (await this.#waitForNewerRecord())) break;
          if (!this.#mayRefreshWithoutIt(from, turn.latestSequence)) return this.#expire(from);
          missedSequence = turn.latestSequence;
      }
    }
  }

  /** The live session, unless it is only kept on screen (`held`) or the app is destroyed. */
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
        if (!next) return { kind: 'needless' };
        if ('error' in next) return { kind: 'failed', failure: next };
        // The old tokens may have been refused because the app has just got new ones.
        if (next.ended && (await isUpdateAnnounced(this.#session.env, record.id))) {
          return { kind: 'behind', latestSequence };
        }
        return this.#publish({ ...record, rev }, next);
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
      const source = this.#source;
      this.#source = 'refresh';
      return recordAfter(this.#session, { ...record, rev }, result, source);
    }

    if (ngDevMode) this.#session.plugins.onFailure('refresh', result);
    const isRefused =
      result.error.code === 'session-expired' ||
      (await addsUpToRefusal(env, `${record.id}:${record.rev}`, result));
    // With no reply, it is a feature that has found the tokens to be of no use any more.
    return isRefused ? endOf({ ...record, rev }, result.reply ? 'refused' : 'expired') : result;
  }

  /** The other tabs learn the outcome now. This tab's listeners do once the lock is released. */
  async #publish(spent: SessionRecord, next: SessionRecord): Promise<Turn> {
    const { tabs } = this.#session.env;
    const { id, rev } = spent;
    // Tokens for someone else begin a new session, which must not outrank a logout or login.
    if (next.id !== id) {
      const hasLogout = (await enterSequence(tabs, id, { rev: rev + 1 })) === LOGGED_OUT;
      const { latest } = this.#session.state;
      if (hasLogout) next = endOf(spent, 'logout');
      else if (latest?.id !== id) return { kind: 'needless' };
      else if (latest.ended) next = endOf(spent, 'refused');
    }
    const published = this.#isLoggedOut ? undefined : this.#session.state.publish(next);
    const sequence = await (published?.entered ??
      enterSequence(tabs, id, { rev, ended: 'logout' }));
    // A logout came meanwhile. It must not refresh with the token that has just been spent.
    if (sequence === LOGGED_OUT) await this.#session.plugins.flows.onSpentAfterLogout?.(spent);
    if (this.#isLoggedOut && !next.ended) this.#session.plugins.flows.revokeLeftOver?.(next);
    return { kind: 'published', next, stored: published?.stored };
  }

  /** Waits, outside the lock, for what another tab has received. Resolves with whether it came. */
  async #waitForNewerRecord(): Promise<boolean> {
    const { env, state, plugins } = this.#session;
    const before = state.latest!;
    const limitMs = env.mode.goOnAloneAfterMs ?? env.timeoutMs;
    plugins.log?.waitsForTab();
    const hasCome = (): boolean => state.latest !== before;
    do {
      const change = withinTime(env.clock, limitMs, 'A tab', state.changes);
      void state.sync();
      await change.catch(ignore);
    } while (
      !hasCome() &&
      !state.isClosed &&
      (await isUpdateAnnounced(env, before.id)) &&
      !hasCome()
    );
    return hasCome();
  }

  /**
   * No tab has the newer record any more. A spent token is worth nothing, but a cookie is current.
   */
  #mayRefreshWithoutIt({ record }: ActiveSession, latestSequence: number): boolean {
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
