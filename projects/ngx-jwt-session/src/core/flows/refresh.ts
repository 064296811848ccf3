import { isFresh, type ActiveSession } from '../active-session';
import { recordAfter } from '../credentials';
import type { Failure } from '../failure';
import type { MakeRecord, SessionCore } from '../session-core';
import { endOf, tokensOf, type SessionRecord } from '../tabs/record';
import { isRunning, nextPause, type Pause } from './backoff';
import { requestTokens } from './request-tokens';
import { Turns } from './turns';
import { addsUpToRefusal } from './unclear-answers';

/**
 * Replaces the tokens of one session, or finds that it is over. There is one attempt at a time, in
 * all tabs together, and a pause after one that failed.
 */
export class Refresher {
  readonly #session: SessionCore;
  readonly #turns: Turns;
  #attempt?: Promise<void>;
  #releaseCallers?: () => void;
  /** Until its end, callers get the error of the refresh that has failed. */
  #pause?: Pause & Failure;
  #source: 'refresh' | 'app-refresh' = 'refresh';

  constructor(session: SessionCore) {
    this.#session = session;
    this.#turns = new Turns(session);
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
    const id = this.#turns.current?.record.id;
    let hasRun = false;
    while (!hasRun && id && this.#turns.current?.record.id === id) {
      await this.replace(this.#turns.current!, (active, rev) => {
        hasRun = true;
        return makeRecord(active, rev);
      });
    }
  }

  /** Whether the last refresh has got neither tokens, a refusal nor an outage. */
  get isUnclear(): boolean {
    return !!this.#pause?.isUnclear;
  }

  /** Returns whether there was a pause. */
  endPause(): boolean {
    const wasPaused = !!this.#pause;
    this.#pause = undefined;
    return wasPaused;
  }

  /** Hears of the record that comes after one of this session. */
  follow(record: SessionRecord, before: SessionRecord): void {
    this.endPause();
    if (record.id === before.id && !record.ended) return;
    // The callers stop waiting. A refresh under way carries on, since its reply may need revoking.
    this.#releaseCallers?.();
    this.#turns.noteEnd(record, before);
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
    const next = this.#turns.current;
    const isOld = next?.record.id === from.record.id && next.record.requestedAt! < startedAt;
    if (isOld && !isFresh(next, clock.now())) return this.#refreshUntilFresh(next);
  }

  async #advance(from: ActiveSession, makeRecord: MakeRecord): Promise<void> {
    const failure = await this.#turns.advance(from, makeRecord);
    if (failure) this.#fail(from, failure);
  }

  /** The record with the server's new tokens, or the session's end if there will be none. */
  async #askServer(active: ActiveSession, rev: number): Promise<SessionRecord | Failure> {
    const env = this.#session.env;
    const { record, renewableUntil, endsAt } = active;
    const now = env.clock.now();
    // Without a refresh to be had, a session gets here by being rejected or by expiring. But a reply
    // that a worker has kept holds a newer refresh token than the one that has expired.
    if (now >= renewableUntil && !(await this.#session.plugins.worker?.hasReplyFor(record))) {
      return endOf(record, now < endsAt ? 'refused' : 'expired');
    }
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

  #fail(from: ActiveSession, failure: Failure): void {
    const { error, retryAfterMs } = failure;
    const { clock } = this.#session.env;
    if (this.#turns.current !== from) return;
    if (clock.now() >= from.endsAt) return this.#turns.expire(from);
    this.#pause = { ...nextPause(clock.now(), this.#pause, retryAfterMs), ...failure };
    this.#session.plugins.log?.paused(error, this.#pause.lengthMs);
    throw error;
  }
}
