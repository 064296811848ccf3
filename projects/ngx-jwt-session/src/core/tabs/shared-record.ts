import type { Environment } from '../environment';
import { thenOrNow, type MaybePromise } from '../time-limit';
import { enterLogin, enterSequence } from './ledger';
import { compare, LOGGED_OUT, progressAt, sequenceOf } from './sequence';
import {
  endOf,
  isLoggedOut,
  parseRecord,
  withoutTokens,
  type Published,
  type SessionId,
  type SessionRecord,
} from './record';
import { RecordStore } from './record-store';

/** What the session hears of its storage. */
export interface StorageListener {
  /** Another tab has told of a session that the storage may not show yet. */
  onUnseenLogin(id: SessionId): void;
  onStorageFailure(): void;
}

/**
 * This tab's copy of the record, kept in step with the storage and the other tabs.
 *
 * The storage says which session a tab has. Messages carry newer revisions of that session. Either
 * can lag, so the sequence number of the newest revision is also kept in the ledger, which cannot.
 */
export abstract class SharedRecord {
  readonly store: RecordStore;
  /** The newest record that this tab knows of. */
  latest?: SessionRecord;
  isClosed = false;
  readonly #env: Environment;
  readonly #listener: StorageListener;
  /** It becomes this tab's session if the storage turns out to name it. */
  #otherSessionFromChannel?: SessionRecord;
  /** No listener may run under the lock, so it is adopted later, even if written over by then. */
  #recordSeenUnderLock?: SessionRecord;

  constructor(env: Environment, listener: StorageListener) {
    this.#env = env;
    this.#listener = listener;
    this.store = new RecordStore(env, listener.onStorageFailure);
  }

  close(): void {
    this.isClosed = true;
  }

  /** Hears that `record` has become the latest. It `isOwn` if this tab made it. */
  protected abstract moveTo(record: SessionRecord, isOwn: boolean): void;

  /** Makes `record` this tab's copy, unless that is as good already. */
  protected adopt(record: SessionRecord, isOwn = false): void {
    if (this.isClosed || !this.#isBetter(record, this.latest)) return;
    this.latest = record;
    this.moveTo(record, isOwn);
  }

  /** Stores a record that this tab made and tells the others, but does not adopt it yet. */
  publish(record: SessionRecord): Published {
    const { tabs } = this.#env;
    const isLogin = !record.rev && !record.ended;
    const post = (): void => this.#post(record);
    const store = async (): Promise<void> => {
      if (this.isClosed || !this.#isBetter(record, this.latest)) return;
      // Only the plain logout of a live session is a removal. A removal cannot say why, and would
      // wipe out a login that another tab has just made.
      const isGone = isStoredAsEmpty(record) && !this.latest?.ended;
      await (isGone ? this.store.remove() : this.store.write(record));
      // Other tabs look a login up in the storage, so it has to be there first. Reading it back
      // makes Chromium finish the write of a cookie.
      if (isLogin) {
        await this.store.read();
        post();
      }
    };
    const stored = store();
    if (!isLogin) post();
    const entered = isLogin
      ? enterLogin(tabs, record.order)
      : enterSequence(tabs, record.id, record);
    // A tab that is loading just now misses the first message, and may look before the ledger has it.
    return { entered: isLoggedOut(record) ? entered.then(post) : entered, stored };
  }

  /** Takes in another tab's message, and answers an outdated one with this tab's record. */
  hear(message: unknown): void {
    const theirs = parseRecord(message);
    const mine = this.latest;
    if (!theirs) return;
    const isOtherSession = theirs.id !== mine?.id;
    if (isOtherSession) this.#otherSessionFromChannel = theirs;
    else if (compare(mine, theirs) > 0) return this.#post(mine);
    else this.adopt(theirs);
    // Two tabs that are both behind would ask each other without end, so this does not ask.
    void this.sync(false);
    if (isOtherSession) this.#listener.onUnseenLogin(theirs.id);
  }

  /**
   * Catches up with the storage, and then with the other tabs, which it `mayAsk` for their tokens.
   */
  sync(mayAsk = true): MaybePromise<void> {
    return thenOrNow(this.store.read(), (stored) => {
      this.#adoptStored(stored);
      void this.#catchUpWithLedger(stored, mayAsk);
    });
  }

  /**
   * The sequence number of the newest revision that any tab has received; `LOGGED_OUT` if it was
   * replaced.
   */
  async latestSequence(record: SessionRecord): Promise<number> {
    const [entered, stored] = await Promise.all([
      enterSequence(this.#env.tabs, record.id, record),
      this.store.read(),
    ]);
    if (!stored || compare(stored, record) <= 0) return entered;
    this.#recordSeenUnderLock = stored;
    return stored.id === record.id ? Math.max(entered, sequenceOf(stored)) : LOGGED_OUT;
  }

  async #catchUpWithLedger(stored: SessionRecord | undefined, mayAsk: boolean): Promise<void> {
    const mine = this.latest;
    if (!mine) return;
    const latestSequence = await enterSequence(this.#env.tabs, mine.id, mine);
    if (mine !== this.latest) return;
    if (latestSequence > sequenceOf(mine)) {
      const { rev, ended } = progressAt(latestSequence, mine);
      if (ended) this.adopt(endOf({ ...mine, rev }, ended));
      // To ask, a tab posts its outdated record. One with newer tokens answers with its own.
      else if (mayAsk) this.#post(withoutTokens(mine));
    }
    await this.#repair(stored);
  }

  #adoptStored(stored: SessionRecord | undefined): void {
    const heard = this.#otherSessionFromChannel;
    if (stored) {
      const isOfLiveSession = stored.id === this.latest?.id && !this.latest.ended;
      // If the app has cleared the storage, the tab that did so gets no event. So it is told.
      if (isOfLiveSession && isStoredAsEmpty(stored)) this.#post(stored);
      this.adopt(heard?.id === stored.id && this.#isBetter(heard, stored) ? heard : stored);
    }
    const seen = this.#recordSeenUnderLock;
    this.#recordSeenUnderLock = undefined;
    if (seen) this.adopt(seen);
  }

  /**
   * A stored record may lack the token. It then tells of another session or an end, and no more.
   */
  #isBetter(record: SessionRecord, than: SessionRecord | undefined): boolean {
    if (!than) return true;
    const { canAuthorize } = this.#env.mode;
    const lead = compare(record, than);
    if (canAuthorize(record)) return lead > 0 || (lead === 0 && !canAuthorize(than));
    return lead > 0 && (record.id !== than.id || !!record.ended);
  }

  #post(record: SessionRecord): void {
    this.#env.tabs.post(JSON.stringify(record));
  }

  /**
   * Rewrites a storage that is behind: a duplicated tab's own, or one that a slow tab set back, as
   * when its refresh is stored over a login. If the tab that logged in closes within those
   * milliseconds, the old session goes on.
   */
  async #repair(stored: SessionRecord | undefined): Promise<void> {
    const isBehind = (record?: SessionRecord): boolean => {
      if (!record || this.isClosed) return false;
      // An owed logout is removed once it is delivered. Written back, it would be owed again.
      if (isStoredAsEmpty(record) && this.latest!.undelivered) return false;
      return compare(this.latest!, record) > 0;
    };
    if (!isBehind(stored) || !isBehind(await this.store.read())) return;
    const record = this.latest!;
    // The ledger does not say whether a cookie's logout is owed. The tab that logged out stores that.
    if (this.#env.mode.inCookies && isStoredAsEmpty(record)) return;
    await this.store.write(record);
    // What was read may have been stale, so other tabs must hear of this write. Not of one that
    // failed: they would try it too, without end.
    const written = await this.store.read();
    if (written && !compare(written, record)) this.#post(record);
  }
}

/** Whether the storage holds this record by holding nothing. */
function isStoredAsEmpty(record: SessionRecord): boolean {
  return record.ended === 'logout' && !record.undelivered;
}
