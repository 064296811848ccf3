import { Subject } from 'rxjs';
import type { Environment } from '../../core/environment';
import type { AuthStorage, OpenChannel } from '../../core/ports';
import type { SessionId, SessionRecord } from '../../core/tabs/record';
import { thenOrNow } from '../../core/time-limit';
import { unlessItThrows } from '../../core/unknown-data';
import { EqualUsers } from './equal-users';
import type { UserOptions } from './user-options';
import { userReader, type UserReader } from './user-reader';

/** What a tab has learned of the user of one session. It is stored, so it is a format. */
export interface UserNote {
  readonly v: 1;
  readonly session: SessionId;
  /** When the server was asked, by the device's clock. The later note wins. */
  readonly at: number;
  readonly userId?: string;
  readonly roles?: readonly string[];
  /** In a stored note, this is there only if the user cannot be loaded again. */
  readonly user?: unknown;
  /**
   * For `staleWhileRevalidate`. Older tabs that find a stored `user` never ask the server again.
   */
  readonly staleUser?: unknown;
}

/** A note this old cannot belong to a login that another tab is just storing. */
const ORPHAN_AFTER_MS = 60_000;

/**
 * The note on each session's user that this tab has heard of. The latest is kept beside the
 * session's record in the storage, and each goes to the other tabs on a channel of its own.
 */
export class UserNotes {
  /** The latest write to the storage. */
  writing?: Promise<unknown>;
  /** Emits a note's session, and whether the note is fresh. */
  readonly changes = new Subject<{ session: SessionId; isFresh: boolean }>();
  readonly #env: Environment;
  readonly #key: string;
  readonly #options: UserOptions<unknown>;
  readonly #reader: UserReader;
  readonly #post?: (message: string) => void;
  /** A note can come ahead of its session, and an earlier session's pages may still be about. */
  readonly #known = new Map<SessionId, UserNote>();
  /** The sessions whose user some tab has got from the server while this page was open. */
  readonly #fresh = new Set<SessionId>();
  readonly #identity = new EqualUsers();

  constructor(env: Environment, options: UserOptions<unknown>, openChannel?: OpenChannel) {
    this.#env = env;
    this.#key = `${env.storageKey}:user`;
    this.#options = options;
    this.#reader = userReader(env.backend, options);
    this.#post = openChannel?.(`ngx-jwt-session:${this.#key}`, (text) => {
      const note = parseNote(text);
      if (note) this.#take(note, { isFresh: !!note.user, isCopy: true });
    });
  }

  of({ id }: SessionRecord): UserNote | undefined {
    return this.#known.get(id);
  }

  isFresh({ id }: SessionRecord): boolean {
    return this.#fresh.has(id);
  }

  /** Takes in the stored note: at once, unless the storage is asynchronous. */
  read(): Promise<unknown> {
    return this.#withStored(({ staleUser, ...note }) => {
      const isWanted = this.#options.staleWhileRevalidate || !this.#canBeLoaded();
      const user = isWanted ? (note.user ?? staleUser) : undefined;
      this.#take({ ...note, user }, { isFresh: !!user && !this.#canBeLoaded(), isCopy: true });
    });
  }

  /** Makes a note of `user`, for this tab, the other tabs and the storage. */
  share(record: SessionRecord, user: unknown, askedAt: number): void {
    const known = this.of(record);
    // Another tab has learned something later. A note from the future means a clock set back.
    const isOutdated = known && known.at > askedAt && known.at <= this.#env.clock.now();
    if (isOutdated && this.isFresh(record)) return this.#take(known, { isFresh: true });
    const note: UserNote = {
      v: 1,
      session: record.id,
      at: Math.max(askedAt, known?.at ?? 0),
      userId: known?.userId ?? this.#reader.idOf(record, user),
      roles: this.#reader.rolesOf(record, user),
      user,
    };
    this.#publish(note);
  }

  /** For a user whom the app's `load` has yet to complete. */
  shareId(record: SessionRecord, user: unknown): void {
    const userId = this.#reader.idOf(record, user);
    if (userId && !this.of(record)) this.#publish({ v: 1, session: record.id, at: 0, userId });
  }

  /** The user of `last` has signed in again, and stays on screen until they are loaded again. */
  carryOver(last: SessionRecord, next: SessionRecord): void {
    const note = this.of(last);
    if (note && !this.of(next)?.user) this.#known.set(next.id, { ...note, session: next.id });
  }

  /** Keeps no more of a session that this tab is not on than its user's id. */
  leave(id: SessionId): void {
    const note = this.#known.get(id);
    if (note) this.#known.set(id, idOnly(note));
    this.#fresh.delete(id);
  }

  /**
   * Removes the stored note of a session that has ended, or one that an earlier session has left.
   */
  removeFor(ended: SessionRecord | undefined, keepsId = false): void {
    void this.#withStored((note) => {
      const isEnded = note.session === ended?.id;
      if (isEnded && keepsId) {
        if (note.user ?? note.staleUser) this.#write(idOnly(note));
      } else if (isEnded || Math.abs(this.#env.clock.now() - note.at) > ORPHAN_AFTER_MS) {
        void this.#safely((storage) => storage.removeItem(this.#key));
      }
    });
  }

  #canBeLoaded(): boolean {
    return !!(this.#options.url ?? this.#options.load);
  }

  #publish(note: UserNote): void {
    const { user, ...rest } = note;
    // The user may not fit into JSON. The other tabs then load them for themselves.
    unlessItThrows(() => this.#post?.(JSON.stringify(note)));
    // A user who can be loaded again is not left on the disk, unless the app asks for that.
    if (!this.#canBeLoaded()) this.#write(note);
    else this.#write(this.#options.staleWhileRevalidate ? { ...rest, staleUser: user } : rest);
    this.#take(note, { isFresh: !!user });
  }

  #take(note: UserNote, { isFresh, isCopy }: { isFresh: boolean; isCopy?: boolean }): void {
    const { session } = note;
    const known = this.#known.get(session);
    // A session is one person's. Another person gets one of their own, from the tab that met them.
    if (known?.userId && note.userId && known.userId !== note.userId) return;
    const isNews = !known || note.at > known.at || (note.at === known.at && isFresh);
    const [newer, older] = isNews ? [note, known] : [known, note];
    // A stored note may have the roles but not the user.
    const user = newer.user ?? older?.user;
    const knownUsers = [known, ...this.#known.values()].map((each) => each?.user);
    const kept = this.#identity.among(knownUsers, user, isCopy);
    this.#known.set(session, { ...newer, user: kept });
    if (isFresh) this.#fresh.add(session);
    this.changes.next({ session, isFresh });
  }

  #write(note: UserNote): void {
    this.writing = this.#safely((storage) => storage.setItem(this.#key, JSON.stringify(note)));
  }

  #withStored(use: (note: UserNote) => void): Promise<unknown> {
    return this.#safely((storage) =>
      thenOrNow(storage.getItem(this.#key), (text) => {
        const note = parseNote(text);
        if (note) use(note);
      }),
    );
  }

  /** A storage that fails or hangs only means that there is no note. */
  async #safely(use: (storage: AuthStorage) => unknown): Promise<unknown> {
    try {
      return await use(this.#env.storage);
    } catch {
      return undefined;
    }
  }
}

function idOnly({ v, session, at, userId }: UserNote): UserNote {
  return { v, session, at, userId };
}

function parseNote(text: unknown): UserNote | undefined {
  const note = unlessItThrows(() => JSON.parse(text as string) as UserNote | null);
  return note?.v === 1 && Array.isArray(note.roles ?? []) ? note : undefined;
}
