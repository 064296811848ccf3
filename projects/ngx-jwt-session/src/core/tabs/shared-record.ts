import type { Environment } from '../ports';
import { atRank, compare, isLoggedOut, LOGGED_OUT, parseRecord, rank } from './record';
import { withoutTokens, type SessionRecord } from './record';
import { RecordStore } from './record-store';
import { whenReady } from '../time-limit';

/** The shared number that holds the `order` of the latest login. */
export const LATEST_LOGIN = 'login';

const FIRST_LOOK_MS = 25;

export interface Published {
  /** From here on, a tab that takes the lock knows of the record. */
  readonly noted: Promise<unknown>;
  readonly stored: Promise<unknown>;
}

/**
 * This tab's copy of the record, kept in step with the storage and the other tabs.
 *
 * The storage says which session a tab has. Messages carry newer revisions of that session. Either
 * can lag, so the rank of the newest revision is also kept with `Tabs.advance`, which cannot.
 */
export class SharedRecord {
  readonly store: RecordStore;
  current?: SessionRecord;
  closed = false;
  readonly #env: Environment;
  readonly #onChange: (record: SessionRecord, isOwn: boolean) => void;
  /** News of another session, which becomes ours if the storage turns out to name it. */
  #overheard?: SessionRecord;
  /** Read under the lock, where no listener may run. A slow tab may since have written over it. */
  #glimpsed?: SessionRecord;
  #cancelLook?: () => void;

  constructor(env: Environment, onChange: (record: SessionRecord, isOwn: boolean) => void) {
    this.#env = env;
    this.#onChange = onChange;
    this.store = new RecordStore(env);
  }

  /** Makes `record` this tab's copy, unless that is as good already. */
  adopt(record: SessionRecord, isOwn = false): void {
    if (this.closed || !improves(record, this.current)) return;
    this.current = record;
    this.#onChange(record, isOwn);
  }

  commit(record: SessionRecord): Published {
    const published = this.publish(record);
    this.adopt(record, true);
    return published;
  }

  /** Stores a record that this tab made and tells the others, but does not adopt it yet. */
  publish(record: SessionRecord): Published {
    const { tabs } = this.#env;
    const isLogin = !record.rev && !record.ended;
    const post = (): void => this.#post(record);
    const store = async (): Promise<void> => {
      if (this.closed || !improves(record, this.current)) return;
      // A removal cannot say why, and other tabs may see it before they get the message.
      const isGone = record.ended === 'logout' && !record.undelivered;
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
    const noted = isLogin
      ? tabs.advance(LATEST_LOGIN, record.order)
      : tabs.advance(record.id, rank(record));
    // A tab that is loading just now misses the first message, and may look before the note.
    return { noted: isLoggedOut(record) ? noted.then(post) : noted, stored };
  }

  hear(message: unknown): void {
    const theirs = parseRecord(message);
    const mine = this.current;
    if (!theirs) return;
    if (theirs.id !== mine?.id) this.#overheard = theirs;
    else if (compare(mine, theirs) > 0) return this.#post(mine);
    else this.adopt(theirs);
    // Two tabs that are both behind would otherwise ask each other without end.
    void this.sync(undefined, false);
    if (theirs === this.#overheard) this.#lookAgain(FIRST_LOOK_MS);
  }

  /** Catches up with the storage and the other tabs. `onRead` follows the first look. */
  async sync(onRead?: () => void, mayAsk = true): Promise<void> {
    const stored = await whenReady(this.store.read(), (record) => {
      const heard = this.#overheard;
      if (record) this.adopt(heard?.id === record.id && improves(heard, record) ? heard : record);
      const glimpsed = this.#glimpsed;
      this.#glimpsed = undefined;
      if (glimpsed) this.adopt(glimpsed);
      onRead?.();
      return record;
    });
    const mine = this.current;
    if (!mine) return;
    const latest = await this.#env.tabs.advance(mine.id, rank(mine));
    if (mine !== this.current) return;
    if (latest > rank(mine)) {
      const newer = atRank(mine, latest);
      if (newer.ended) this.adopt(newer);
      // A tab with newer tokens answers an outdated record with its own.
      else if (mayAsk) this.#post(withoutTokens(mine));
    }
    await this.#repair(stored);
  }

  /** The rank of the newest revision that any tab has received; `LOGGED_OUT` after a later login. */
  async latestRank(record: SessionRecord): Promise<number> {
    const { tabs, backend } = this.#env;
    const [noted, latestLogin, stored] = await Promise.all([
      tabs.advance(record.id, rank(record)),
      // Tabs may hold different sessions, but never different cookies.
      backend.refreshCookie ? tabs.advance(LATEST_LOGIN, 0) : 0,
      this.store.read(),
    ]);
    const newest = stored && compare(stored, record) > 0 ? stored : record;
    if (newest !== record) this.#glimpsed = newest;
    const isReplaced = latestLogin > record.order || newest.id !== record.id;
    return isReplaced ? LOGGED_OUT : Math.max(noted, rank(newest));
  }

  #post(record: SessionRecord): void {
    this.#env.tabs.post(JSON.stringify(record));
  }

  /** A message can outrun the write that it tells of, and only Web Storage says when that lands. */
  #lookAgain(delayMs: number): void {
    const { clock, timeoutMs } = this.#env;
    this.#cancelLook?.();
    if (this.closed || delayMs > timeoutMs || this.current?.id === this.#overheard!.id) return;
    this.#cancelLook = clock.after(delayMs, () => {
      void this.sync(undefined, false);
      this.#lookAgain(delayMs * 4);
    });
  }

  /** Rewrites a storage that is behind: a duplicated tab's own, or one that a slow tab set back. */
  async #repair(stored: SessionRecord | undefined): Promise<void> {
    const isBehind = (record?: SessionRecord): boolean =>
      !!record && !this.closed && compare(this.current!, record) > 0;
    if (!isBehind(stored) || !isBehind(await this.store.read())) return;
    const record = this.current!;
    await this.store.write(record);
    // What was read may have been stale, so other tabs must hear of this write. Not of one that
    // failed: they would try it too, without end.
    const written = await this.store.read();
    if (written && !compare(written, record)) this.#post(record);
  }
}

/** With a refresh cookie, stored records have no token, and must not displace one that has. */
function improves(record: SessionRecord, on: SessionRecord | undefined): boolean {
  if (!on) return true;
  const lead = compare(record, on);
  if (record.accessToken) return lead > 0 || (lead === 0 && !on.accessToken);
  return lead > 0 && (record.id !== on.id || !!record.ended);
}
