import type { ActiveSession } from '../../core/active-session';
import { ignore, sessionGone, type AuthError } from '../../core/auth-error';
import type { Failure } from '../../core/failure';
import { isRunning, nextPause, type Pause } from '../../core/flows/backoff';
import type { Session } from '../../core/session';
import type { Answer, UserStatus } from '../../core/user-source';
import { troubleFrom } from './answer';
import type { inquire } from './inquiry';
import type { UserNotes } from './user-notes';

/** About three minutes' worth. To go on for ever would keep an unused tab's session alive. */
const TIMED_ATTEMPTS = 10;
/** Enough to last the five minutes after which unclear answers count as a refusal. */
const TIMED_ATTEMPTS_IF_UNCLEAR = 16;

/** What a `SessionUser` works with. */
export interface SessionUserParts {
  readonly session: Session;
  readonly notes: UserNotes;
  /** Unset where the login's reply is the only source. */
  readonly inquire?: (user: SessionUser, answerAtHand?: Answer) => ReturnType<typeof inquire>;
  /** The app's `load` beside a `url`. */
  readonly extend?: (user: unknown) => Promise<unknown>;
  /** Keeps a server render waiting, until the function that it returns is called. */
  readonly keepBusy?: () => () => void;
  readonly onFailure?: (error: AuthError) => void;
}

/** The loading of one session's user in this tab: the first load, later ones, and retries. */
export class SessionUser {
  status: UserStatus = 'loading';
  /** A load that `login()`, `updateTokens()` and the guards wait for has not settled yet. */
  isAwaited = true;
  /** The cookie may be another person's, so writes wait. */
  isInDoubt: boolean;
  /** Counts the causes for doubt. An answer that was asked for before one does not settle it. */
  doubts = 0;
  /** The cookie was another person's when the server last answered. */
  hasMetStranger = false;
  /** True for `timeoutMs`. Until then, a failed load does not mean that there are no roles. */
  isPatient = true;
  readonly #parts: SessionUserParts;
  readonly #cancelPatience: () => void;
  /** Loads are numbered, so that one that answers late does not undo a later one. */
  #loadCount = 0;
  #lastShownLoad = 0;
  #verifying?: Promise<unknown>;
  #pause?: Pause;
  #cancelRetry?: () => void;
  /** No timer will bring the next attempt. */
  #isResting = false;
  #isOver = false;

  constructor(
    parts: SessionUserParts,
    readonly first: ActiveSession,
    isInDoubt: boolean,
  ) {
    const { clock, timeoutMs } = parts.session.env;
    this.#parts = parts;
    this.isInDoubt = isInDoubt;
    this.#cancelPatience = clock.after(timeoutMs, () => {
      this.isPatient = false;
      this.#show(this.status);
    });
  }

  get hasStarted(): boolean {
    return this.#loadCount > 0;
  }

  /** The first load, or the one for tokens that the app has given. Never rejects. */
  async start(answerAtHand?: Answer): Promise<void> {
    const { notes, inquire } = this.#parts;
    const { record } = this.first;
    const isFirst = !this.#loadCount++;
    // A load that is under way went with the earlier tokens.
    this.#lastShownLoad = this.#loadCount;
    this.isAwaited = true;
    await notes.read();
    const note = notes.of(record);
    if (isFirst && notes.isFresh(record)) this.isInDoubt = false;
    else if (inquire) await this.load(answerAtHand).catch(ignore);
    // The user of the last login, who has signed in again with a reply that does not hold them.
    else if (note?.user) notes.share(record, note.user, note.at);
    this.isAwaited = false;
    this.#show(this.status === 'loading' ? 'failed' : this.status);
  }

  end(): void {
    this.#isOver = true;
    this.#cancelRetry?.();
    this.#cancelPatience();
  }

  /** Hears that the note on this session has changed. */
  follow(isFresh: boolean): void {
    const hasUser = !!this.#parts.notes.of(this.first.record)?.user;
    if (hasUser && isFresh) {
      this.#pause = undefined;
      this.#cancelRetry?.();
      this.#cancelPatience();
      this.isAwaited = false;
    }
    this.#show(hasUser && (isFresh || this.status === 'loading') ? 'loaded' : this.status);
  }

  set(user: unknown): void {
    this.#lastShownLoad = ++this.#loadCount;
    this.#parts.notes.share(this.first.record, user, this.#parts.session.env.clock.now());
  }

  retryNow(): void {
    if (this.#pause) this.load().catch(ignore);
  }

  /** Once the timed attempts are used up, a use of the session brings the next one. */
  retryAtUse(now: number): void {
    if (this.#isResting && this.#pause && !isRunning(this.#pause, now)) this.retryNow();
  }

  /**
   * Asks whether the server still knows the user, once for all callers. It does not run the app's
   * `load` beside a `url`, whose own request may be the one that is waiting for the answer.
   */
  verify(): Promise<unknown> {
    const { inquire, extend } = this.#parts;
    return (this.#verifying ??= (extend ? inquire!(this) : this.load())
      .catch(ignore)
      .finally(() => (this.#verifying = undefined)));
  }

  async load(answerAtHand?: Answer): Promise<void> {
    const { session, notes, keepBusy } = this.#parts;
    const askedAt = session.env.clock.now();
    const number = ++this.#loadCount;
    const done = keepBusy?.();
    this.#isResting = false;
    this.#cancelRetry?.();
    const answer = await this.#getUser(answerAtHand).finally(done);
    if (this.#isOver) throw sessionGone(session.state.active);
    if (number < this.#lastShownLoad) return;
    if (answer.kind === 'failed') return this.#fail(answer);
    this.#lastShownLoad = number;
    notes.share(this.first.record, answer.user, askedAt);
  }

  async #getUser(answerAtHand?: Answer): ReturnType<typeof inquire> {
    const { notes, extend } = this.#parts;
    const answer = await this.#parts.inquire!(this, answerAtHand);
    if (answer.kind === 'failed' || !extend) return answer;
    notes.shareId(this.first.record, answer.user);
    return extend(answer.user).then(
      (user) => (user ? { kind: 'user', user } : troubleFrom()),
      troubleFrom,
    );
  }

  #fail(failure: Failure): never {
    const { session, onFailure } = this.#parts;
    const { clock } = session.env;
    const pause = (this.#pause = nextPause(failure, clock.now(), this.#pause));
    this.#cancelRetry?.();
    this.#isResting =
      pause.failures >= (failure.isUnclear ? TIMED_ATTEMPTS_IF_UNCLEAR : TIMED_ATTEMPTS);
    if (!this.#isResting) this.#cancelRetry = clock.after(pause.lengthMs, () => this.retryNow());
    onFailure?.(failure.error);
    this.#show('failed');
    throw failure.error;
  }

  #show(status: UserStatus): void {
    this.status = status;
    this.#parts.session.updates.next();
  }
}
