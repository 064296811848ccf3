import type { Environment } from '../environment';
import { isPending, thenOrNow, type MaybePromise } from '../time-limit';
import { endOf, parseRecord, type SessionRecord } from './record';

/**
 * The record in the app's storage. This never throws, and is synchronous whenever the storage is.
 */
export class RecordStore {
  /** False while every read has failed, so that nothing is known of what is stored. */
  wasRead = false;
  readonly #env: Environment;
  readonly #onFailure: () => void;
  /** Taken from reads only, since a storage may drop a write without a word. */
  #lastSeen?: SessionRecord;

  constructor(env: Environment, onFailure: () => void) {
    this.#onFailure = onFailure;
    this.#env = env;
  }

  /** Undefined if nothing readable is there. A record that was removed reads as a logout. */
  read(): MaybePromise<SessionRecord | undefined> {
    const { storage, storageKey, mode } = this.#env;
    return this.#run(() =>
      thenOrNow(storage.getItem(storageKey), (text) => {
        this.wasRead = true;
        if (!text) return this.#lastSeen && endOf(this.#lastSeen, 'logout');
        const record = parseRecord(text);
        const isOfUse = record && (record.ended || (mode.canRestore ?? mode.canAuthorize)(record));
        return isOfUse ? (this.#lastSeen = record) : undefined;
      }),
    );
  }

  write(record: SessionRecord): MaybePromise<unknown> {
    const { storage, storageKey, mode } = this.#env;
    const text = JSON.stringify(mode.toStored?.(record) ?? record);
    const written = this.#run(() => thenOrNow(storage.setItem(storageKey, text), () => true));
    // A full storage must not bring back an earlier session at the next load. An earlier revision
    // of this one may stay: other tabs would take its removal for a logout.
    const mayStay = !record.ended && record.rev > 0;
    return thenOrNow(written, (ok) => ok || mayStay || this.remove());
  }

  remove(): MaybePromise<unknown> {
    return this.#run(() => this.#env.storage.removeItem(this.#env.storageKey));
  }

  #run<T>(operation: () => T | PromiseLike<T>): MaybePromise<T | undefined> {
    const failed = (): undefined => void this.#onFailure();
    try {
      const result = operation();
      return isPending(result) ? Promise.resolve(result).catch(failed) : result;
    } catch {
      return failed();
    }
  }
}
