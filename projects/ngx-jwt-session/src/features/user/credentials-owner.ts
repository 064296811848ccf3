/**
 * - `confirmed`: they belong to the user whom the app shows.
 * - `restored`: the page has loaded with a cookie. Another login may have replaced that, but nothing
 *   suggests so.
 * - `unknown`: they have changed, or may have, and could be another person's.
 */
export type OwnerState = 'confirmed' | 'restored' | 'unknown';

/** Whose the cookie or the tokens are, as far as this tab knows: in one session, or between two. */
export class CredentialsOwner {
  #state: OwnerState;
  #doubts = 0;
  #isCookieInDoubt = false;
  readonly #onConfirmed: () => void;

  constructor(state: OwnerState, onConfirmed: () => void) {
    this.#state = state;
    this.#onConfirmed = onConfirmed;
  }

  /** Writes wait while this is not `confirmed`. */
  get state(): OwnerState {
    return this.#state;
  }

  /** Counts the causes for doubt. An answer that was asked for before one does not settle it. */
  get doubts(): number {
    return this.#doubts;
  }

  /** A login may have replaced the cookie. Unlike other doubts, this one outlasts the session. */
  get isCookieInDoubt(): boolean {
    return this.#isCookieInDoubt;
  }

  doubtCookie(): void {
    this.#isCookieInDoubt = true;
    this.doubt();
  }

  /** A login has set a new cookie. */
  forgetCookie(): void {
    this.#isCookieInDoubt = false;
  }

  /** The owner for the time after this session. */
  next(state: OwnerState = 'confirmed'): CredentialsOwner {
    const next = new CredentialsOwner(state, this.#onConfirmed);
    if (this.#isCookieInDoubt && this.#state !== 'confirmed') next.doubtCookie();
    return next;
  }

  doubt(): void {
    this.#doubts++;
    this.#state = 'unknown';
  }

  confirm(): void {
    if (this.#state === 'confirmed') return;
    this.#state = 'confirmed';
    this.#onConfirmed();
  }

  /** Takes a restored cookie for the user's, since the server cannot be asked. */
  trustRestored(): void {
    if (this.#state === 'restored') this.confirm();
  }
}
