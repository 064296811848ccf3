import type { ActiveSession } from '../active-session';
import { ignore, type AuthError } from '../auth-error';
import type { Failure } from '../failure';
import type { MakeRecord, SessionCore } from '../session-core';
import { isUpdateAnnounced } from '../tabs/announced-update';
import { enterSequence } from '../tabs/ledger';
import { endOf, isLoggedOut, type SessionRecord } from '../tabs/record';
import { LOGGED_OUT, progressAt, sequenceOf } from '../tabs/sequence';
import { withinTime } from '../time-limit';

/** What a turn with the lock came to. */
type Turn =
  | { readonly kind: 'published'; readonly next: SessionRecord; readonly stored?: Promise<unknown> }
  | { readonly kind: 'failed'; readonly failure: Failure }
  /** A newer record is on its way: from a tab that has got further, or from `updateTokens`. */
  | { readonly kind: 'behind'; readonly latestSequence: number }
  /** This tab had a newer record by the time that it got the lock, or there was none to make. */
  | { readonly kind: 'needless' };

/**
 * Has the tabs take turns at making the next record of one session.
 *
 * When two tabs need a refresh, both ask for the lock. The first calls the server, publishes the new
 * record, and writes its sequence number to the ledger (in IndexedDB) before it lets go. The second
 * then finds a higher number there than its own record has. So it sends nothing, and waits for the
 * new record.
 */
export class Turns {
  readonly #session: SessionCore;
  #isLoggedOut = false;

  constructor(session: SessionCore) {
    this.#session = session;
  }

  /** The live session, unless it is only kept on screen (`held`) or the app is destroyed. */
  get current(): ActiveSession | undefined {
    const { active, isClosed, name } = this.#session.state;
    return isClosed || name === 'held' ? undefined : active;
  }

  /** Moves on from `from`: to the record from `makeRecord`, or to one that another tab has made. */
  async advance(from: ActiveSession, makeRecord: MakeRecord): Promise<Failure | undefined> {
    /** The sequence number of a revision whose tokens this tab has given up waiting for. */
    let missedSequence = 0;
    while (this.current === from) {
      const turn = await this.#takeTurn(from, makeRecord, missedSequence);
      switch (turn.kind) {
        case 'published':
          this.#session.state.renew(turn.next);
          return void (await turn.stored);
        case 'needless':
          return undefined;
        case 'failed':
          return turn.failure;
        case 'behind':
          if (this.current !== from || (await this.#waitForNewerRecord())) break;
          if (!this.#mayRefreshWithoutIt(from, turn.latestSequence)) return void this.expire(from);
          missedSequence = turn.latestSequence;
      }
    }
    return undefined;
  }

  expire({ record }: ActiveSession): void {
    this.#session.state.end(record, 'expired');
  }

  /** Hears of the record that ends or replaces this session. */
  noteEnd(record: SessionRecord, before: SessionRecord): void {
    this.#isLoggedOut = isLoggedOut(record);
    // The tab that logged out had not heard of these tokens. If the logout and a refresh's reply come
    // within milliseconds of each other, the new token may stay unrevoked.
    if (record.id === before.id && this.#isLoggedOut && before.rev > record.rev) {
      this.#session.plugins.flows.revokeLeftOver?.(before);
    }
  }

  #takeTurn(from: ActiveSession, makeRecord: MakeRecord, missedSequence: number): Promise<Turn> {
    const { record } = from;
    return this.#session.plugins.flows
      .withLock<Turn>(record, async (latestSequence) => {
        if (this.current !== from) return { kind: 'needless' };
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
   * Whether to refresh although the newer record has not come. Only with a cookie, which the browser
   * has kept current. A refresh token in this tab's record is spent.
   */
  #mayRefreshWithoutIt({ record }: ActiveSession, latestSequence: number): boolean {
    return !!this.#session.env.mode.goOnAloneAfterMs && !progressAt(latestSequence, record).ended;
  }
}
