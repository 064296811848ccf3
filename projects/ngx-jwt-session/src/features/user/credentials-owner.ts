import type { Answer } from '../../core/user-source';

/**
 * - `confirmed`: they are the user's whom the app shows.
 * - `unknown`: they may be another person's, as the browser attaches whichever cookie it has by now.
 * - `other`: the server has said that they are another person's.
 */
export type OwnerState = 'confirmed' | 'unknown' | 'other';

/** Whose the cookie or the tokens of one session are, as far as this tab knows. */
export class CredentialsOwner {
  #state: OwnerState;
  /** Counts the causes for doubt. An answer that was asked for before one does not settle it. */
  #doubts = 0;
  readonly #onConfirmed: () => void;

  constructor(state: OwnerState, onConfirmed: () => void) {
    this.#state = state;
    this.#onConfirmed = onConfirmed;
  }

  /** Writes wait while this is false. */
  get isConfirmed(): boolean {
    return this.#state === 'confirmed';
  }

  doubt(state: 'unknown' | 'other'): void {
    this.#doubts++;
    if (this.#state !== 'other') this.#state = state;
  }

  confirm(): void {
    if (this.isConfirmed) return;
    this.#state = 'confirmed';
    this.#onConfirmed();
  }

  /** Asks the server by `ask`, and settles any doubt that there was before. */
  async check<Found extends Answer>(ask: () => Promise<Found>): Promise<Found> {
    const doubts = this.#doubts;
    const answer = await ask();
    // An outage leaves the server to judge the writes, unless the cookie is known to be another's.
    const isSettled = answer.kind === 'user' || this.#state !== 'other';
    if (isSettled && doubts === this.#doubts) this.confirm();
    return answer;
  }
}
