import { ignore } from '../../core/auth-error';
import type { AuthStorage, Environment } from '../../core/ports';
import { isPending, whenReady, withinTime } from '../../core/time-limit';
import { unlessItThrows } from '../../core/unknown-data';
import { onWake, openChannel } from '../../platform/tabs';
import type { Runtime } from '../../runtime/runtime';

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
  readonly #env: Environment;
  readonly #key: string;
  readonly #storesUser: boolean;
  readonly #onNote: (note: UserNote) => void;
  readonly #post?: (message: string) => void;

  /** @param storesUser Whether the storage gets the whole user, or only their id and roles. */
  constructor(runtime: Runtime, storesUser: boolean, onNote: (note: UserNote) => void) {
    const { session, isServer, storageChoice, outside, destroyed } = runtime;
    this.#env = session.env;
    this.#key = `${session.env.storageKey}:user`;
    this.#storesUser = storesUser;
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

  write(note: UserNote): Promise<unknown> {
    const stored = JSON.stringify(this.#storesUser ? note : { ...note, user: undefined });
    this.#post?.(JSON.stringify(note));
    return this.#safely((storage) => storage.setItem(this.#key, stored));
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
      whenReady(storage.getItem(this.#key), (text) => {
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
