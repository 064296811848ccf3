import { ignore } from '../../core/auth-error';
import type { Environment } from '../../core/environment';
import type { SessionRecord } from '../../core/tabs/record';
import { thenOrNow } from '../../core/time-limit';

const VISITOR = 'visitor';

/**
 * Tells the next page whose CSRF token the cookie holds: a session's id, or `visitor`. It is stored
 * beside the record, so it is a format. If the storage fails, that page only fetches a token again.
 */
export class CsrfNote {
  readonly #env: Environment;
  readonly #key: string;

  constructor(env: Environment) {
    this.#env = env;
    this.#key = `${env.storageKey}:csrf`;
  }

  /** Answers at once, unless the storage is asynchronous. */
  isFor(latest: SessionRecord | undefined, answer: (isFor: boolean) => void): void {
    safely(() =>
      thenOrNow(this.#env.storage.getItem(this.#key), (text) => answer(text === nameOf(latest))),
    );
  }

  write(latest: SessionRecord | undefined): void {
    safely(() => this.#env.storage.setItem(this.#key, nameOf(latest)));
  }

  remove(): void {
    safely(() => this.#env.storage.removeItem(this.#key));
  }
}

function nameOf(record: SessionRecord | undefined): string {
  return record && !record.ended ? record.id : VISITOR;
}

function safely(use: () => unknown): void {
  new Promise((resolve) => resolve(use())).catch(ignore);
}
