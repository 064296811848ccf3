import { ignore, sessionGone, type AuthError } from '../../core/auth-error';
import type { Failure } from '../../core/failure';
import { isRunning, nextPause, type Pause } from '../../core/flows/backoff';
import type { Session } from '../../core/session';
import type { SessionRecord } from '../../core/tabs/record';
import type { Answer, UserStatus } from '../../core/user-source';
import { troubleFrom } from './answer';
import type { CredentialsOwner } from './credentials-owner';
import type { UserNotes } from './user-notes';
import type { UserOrFailure } from './verify-session';

/** About three minutes' worth. To go on for ever would keep an unused tab's session alive. */
const TIMED_ATTEMPTS = 10;
/** Enough to last the five minutes after which unclear answers count as a refusal. */
const TIMED_ATTEMPTS_IF_UNCLEAR = 16;

/** What a `UserLoader` works with. */
export interface UserLoaderParts {
  readonly session: Session;
  readonly notes: UserNotes;
  /**
   * Asks the server, and acts on its answer. Unset where replies are the only source of the user.
   */
  readonly verify?: (answerAtHand?: Answer) => Promise<UserOrFailure>;
  /** Knows whether the server still has to say whose the credentials are. */
  readonly owner: CredentialsOwner;
  /** The app's `load` beside a `url`. */
  readonly extend?: (user: unknown) => Promise<unknown>;
  /** Keeps a server render waiting, until the function that it returns is called. */
  readonly keepBusy?: () => () => void;
  readonly onFailure?: (error: AuthError) => void;
}

/**
 * After a load that failed: when the next one comes. With no timer, a use of the session brings it.
 */
interface Retry {
  readonly pause: Pause;
  readonly by: 'timer' | 'next-use' | 'running';
  readonly cancelTimer?: () => void;
}

/** The loading of one session's user in this tab: the first load, later ones, and retries. */
export class UserLoader {
  readonly #parts: UserLoaderParts;
  readonly #record: SessionRecord;
  #status: UserStatus;
  /** `awaited` lasts while `login()`, `updateTokens()` and the guards wait for a load. */
  #phase: 'not-started' | 'awaited' | 'settled' | 'ended' = 'not-started';
  /** Set for `timeoutMs`. Until then, a failed load does not mean that there are no roles. */
  #cancelTimeout?: () => void;
  /** Loads are numbered, so that one that answers late does not undo a later one. */
  #loadCount = 0;
  #lastShownLoad = 0;
  #lastStart = 0;
  #verifying?: { readonly doubts: number; readonly done: Promise<unknown> };
  #retry?: Retry;
  #verifyPause?: Pause;
  #isUnclear = false;

  constructor(parts: UserLoaderParts, record: SessionRecord) {
    const { clock, timeoutMs } = parts.session.env;
    this.#parts = parts;
    this.#record = record;
    this.#status = parts.notes.of(record)?.user ? 'loaded' : 'loading';
    this.#cancelTimeout = clock.after(timeoutMs, () => {
      this.#cancelTimeout = undefined;
      // If the server cannot be asked, writes must not fail for as long as that lasts.
      parts.owner.trustRestored();
      this.#show(this.#status);
    });
  }

  get status(): UserStatus {
    return this.#status;
  }

  /** An outage that follows an unclear answer does not end this. Only a user does. */
  get isUnclear(): boolean {
    return this.#isUnclear;
  }

  get hasStarted(): boolean {
    return this.#loadCount > 0;
  }

  get isAwaited(): boolean {
    return this.#phase === 'not-started' || this.#phase === 'awaited';
  }

  get isWithinTimeout(): boolean {
    return !!this.#cancelTimeout;
  }

  /** The first load, or the one for new tokens. Never rejects. */
  async start(answerAtHand?: Answer): Promise<void> {
    const { notes, verify } = this.#parts;
    const record = this.#record;
    const isFirst = !this.#loadCount++;
    // A load that is under way went with the earlier tokens.
    const number = (this.#lastStart = this.#lastShownLoad = this.#loadCount);
    this.#enter('awaited');
    await notes.read();
    const note = notes.of(record);
    if (!(isFirst && notes.isFresh(record)) || this.#isInDoubt()) {
      if (verify) await this.load(answerAtHand).catch(ignore);
      // The user of the last login, who has signed in again with a reply that does not hold them.
      else if (note?.user) notes.share(record, note.user, note.at);
    }
    if (number !== this.#lastStart) return;
    this.#enter('settled');
    this.#show(this.#status === 'loading' ? 'failed' : this.#status);
  }

  /** Lets those go on who wait for the load that is under way. */
  releaseWaiting(): void {
    this.#enter('settled');
    this.#show(this.#status);
  }

  end(): void {
    this.#enter('ended');
    this.#stopTimers();
  }

  /** Hears that the note on this session has changed. */
  follow(isFresh: boolean): void {
    const hasUser = !!this.#parts.notes.of(this.#record)?.user;
    if (hasUser && isFresh) {
      this.#isUnclear = false;
      // The note may be from `setUser`, which says nothing of whose the credentials are.
      if (!this.#isInDoubt()) this.#stopTimers();
      this.#enter('settled');
    }
    this.#show(hasUser && (isFresh || this.#status === 'loading') ? 'loaded' : this.#status);
  }

  set(user: unknown): void {
    this.#lastShownLoad = ++this.#loadCount;
    this.#parts.notes.share(this.#record, user, this.#parts.session.env.clock.now());
  }

  retryNow(): void {
    if (this.#retry) this.load().catch(ignore);
  }

  /** Once the timed attempts are used up, a use of the session brings the next one. */
  retryAtUse(now: number): void {
    if (this.#retry?.by === 'next-use' && !isRunning(this.#retry.pause, now)) this.retryNow();
  }

  /**
   * Asks whether the server still knows the user, once for all callers with the same doubt. It does
   * not run the app's `load` beside a `url`, whose own request may be waiting for the answer.
   */
  verify(): Promise<unknown> {
    const { verify, extend, owner } = this.#parts;
    if (this.#verifying?.doubts === owner.doubts) return this.#verifying.done;
    const askOnly = async (): Promise<void> => {
      const answer = await verify!();
      if (answer.kind === 'failed' && this.#isInDoubt() && !this.#retry) this.#fail(answer);
    };
    const done = (extend ? askOnly() : this.load()).catch(ignore).finally(() => {
      if (this.#verifying?.done === done) this.#verifying = undefined;
    });
    this.#verifying = { doubts: owner.doubts, done };
    return done;
  }

  /** For a cause that may come with every request. After a failed load, the retries ask anyway. */
  verifyIfDue(): void {
    const now = this.#parts.session.env.clock.now();
    if (this.#retry || (this.#verifyPause && isRunning(this.#verifyPause, now))) return;
    this.#verifyPause = nextPause(now, this.#verifyPause);
    void this.verify();
  }

  async load(answerAtHand?: Answer): Promise<void> {
    const { session, notes, keepBusy } = this.#parts;
    const askedAt = session.env.clock.now();
    const number = ++this.#loadCount;
    const done = keepBusy?.();
    this.#retry?.cancelTimer?.();
    this.#retry &&= { pause: this.#retry.pause, by: 'running' };
    const answer = await this.#getUser(answerAtHand).finally(done);
    if (this.#phase === 'ended') throw sessionGone(session.state.active);
    const isOutdated = number < this.#lastShownLoad;
    if (answer.kind === 'failed' && (!isOutdated || this.#isInDoubt())) return this.#fail(answer);
    if (answer.kind === 'failed' || isOutdated) return;
    this.#lastShownLoad = number;
    notes.share(this.#record, answer.user, askedAt);
  }

  async #getUser(answerAtHand?: Answer): Promise<UserOrFailure> {
    const { notes, extend, verify } = this.#parts;
    const answer = await verify!(answerAtHand);
    if (answer.kind === 'failed' || !extend) return answer;
    notes.shareId(this.#record, answer.user);
    return extend(answer.user).then(
      (user) => (user ? { kind: 'user', user } : troubleFrom()),
      troubleFrom,
    );
  }

  #fail(failure: Failure): never {
    const { session } = this.#parts;
    const { clock } = session.env;
    const pause = nextPause(clock.now(), this.#retry?.pause, failure.retryAfterMs);
    const timedAttempts = failure.isUnclear ? TIMED_ATTEMPTS_IF_UNCLEAR : TIMED_ATTEMPTS;
    this.#retry?.cancelTimer?.();
    this.#retry =
      pause.failures < timedAttempts
        ? { pause, by: 'timer', cancelTimer: clock.after(pause.lengthMs, () => this.retryNow()) }
        : { pause, by: 'next-use' };
    // A 404 that is a web page may be a proxy's, and so never ends the session. It may be the server's too.
    this.#isUnclear ||=
      !!failure.isUnclear || [400, 404].includes(failure.error.reply?.status ?? 0);
    if (ngDevMode) this.#parts.onFailure?.(failure.error);
    this.#show('failed');
    throw failure.error;
  }

  #isInDoubt(): boolean {
    return this.#parts.owner.state !== 'confirmed';
  }

  #stopTimers(): void {
    this.#retry?.cancelTimer?.();
    this.#cancelTimeout?.();
    this.#retry = this.#cancelTimeout = undefined;
  }

  #enter(phase: 'awaited' | 'settled' | 'ended'): void {
    if (this.#phase !== 'ended') this.#phase = phase;
  }

  #show(status: UserStatus): void {
    this.#status = status;
    this.#parts.session.updates.next();
  }
}
