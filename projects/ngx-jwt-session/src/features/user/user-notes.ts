import { ignore } from '../../core/auth-error';
import type { Environment } from '../../core/environment';
import type { AuthStorage } from '../../core/ports';
import type { SessionRecord } from '../../core/tabs/record';
import { isPending, thenOrNow, withinTime } from '../../core/time-limit';
import { unlessItThrows } from '../../core/unknown-data';
import { onWake, openChannel } from '../../platform/tabs';
import type { Runtime } from '../../runtime/runtime';
import { describeUser } from './describe-user';
import type { UserOptions } from './with-user';

/** What a tab has learned of the user of one session. It is stored, so it is a format. */
export interface UserNote {
  readonly v: 1;
  /** The `id` of the session's record. */
  readonly session: string;
  /** When the server was asked, by the device's clock. The later note wins. */
  readonly at: number;
  readonly userId?: string;
  readonly roles?: readonly string[];
  readonly user?: unknown;
}

/** A note this old cannot belong to a login that another tab is just storing. */
const ORPHAN_AFTER_MS = 60_000;

/** The note on the user, beside the session's record in the storage and on a channel of its own. */
export class UserNotes {
  /** The latest write to the storage. */
  writing?: Promise<unknown>;
  readonly #env: Environment;
  readonly #key: string;
  readonly #options: UserOptions<unknown>;
  readonly #onNote: (note: UserNote) => void;
  readonly #post?: (message: string) => void;

  constructor(runtime: Runtime, options: UserOptions<unknown>, onNote: (note: UserNote) => void) {
    const { session, isServer, storageChoice, outside, destroyed } = runtime;
    this.#env = session.env;
    this.#key = `${session.env.storageKey}:user`;
    this.#options = options;
    this.#onNote = onNote;
    if (isServer || storageChoice === 'memory') return;
    this.#post = outside(() => {
      onWake(() => void this.read(), destroyed);
      return openChannel(`ngx-jwt-session:${this.#key}`, (text) => this.#hear(text), destroyed);
    });
  }

  /** Hands the stored note to `onNote`: at once, unless the storage is asynchronous. */
  read(): Promise<unknown> {
    return this.#withStored((note) => this.#onNote(note));
  }

  /** Makes a note of `user`, for this tab, the other tabs and the storage. */
  share(record: SessionRecord, user: unknown, at: number): void {
    const described = describeUser(this.#env.backend, this.#options, record, user);
    const note: UserNote = { v: 1, session: record.id, at, ...described, user };
    this.#onNote(note);
    unlessItThrows(() => this.#post?.(JSON.stringify(note)));
    // A user that can be loaded again need not be left on the disk.
    const canBeLoaded = this.#options.url || this.#options.load;
    const stored = canBeLoaded ? { ...note, user: undefined } : note;
    this.writing = this.#safely((storage) => storage.setItem(this.#key, JSON.stringify(stored)));
  }

  /** Removes the note of the session that has ended, or one that some earlier session has left. */
  removeFor(endedId: string | undefined): void {
    void this.#withStored(({ session, at }) => {
      const isOver = session === endedId || Math.abs(this.#env.clock.now() - at) > ORPHAN_AFTER_MS;
      if (isOver) void this.#safely((storage) => storage.removeItem(this.#key));
    });
  }

  #hear(text: unknown): void {
    const note = parseNote(text);
    if (note) this.#onNote(note);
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
    const { storage, clock, timeoutMs } = this.#env;
    const result = unlessItThrows(() => use(storage));
    return isPending(result) && withinTime(clock, timeoutMs, 'Storage', result).catch(ignore);
  }
}

function parseNote(text: unknown): UserNote | undefined {
  const note = unlessItThrows(() => JSON.parse(text as string) as UserNote | null);
  return note?.v === 1 && Array.isArray(note.roles ?? []) ? note : undefined;
}
