import { ignore } from '../../core/auth-error';
import { isRunning, nextPause, type Pause } from '../../core/flows/backoff';
import type { Session } from '../../core/session';
import type { SessionId } from '../../core/tabs/record';

/**
 * Decides when a logout that is owed is sent again: at a request, a wake or `online`, and never
 * during the pause after a failure. It sets no timer, so an unused tab sends nothing.
 */
export class LogoutRetries {
  readonly #session: Session;
  readonly #isFirstAttemptUnderWay: () => boolean;
  /** Resolves with whether the logout is still owed. */
  readonly #attempt: () => Promise<boolean>;
  #pause?: Pause;
  #underWay?: Promise<unknown>;
  /** The record of a logout says for good that it is undelivered. */
  #doneFor?: SessionId;

  constructor(
    session: Session,
    isFirstAttemptUnderWay: () => boolean,
    attempt: () => Promise<boolean>,
  ) {
    const { env, state, restored } = session;
    this.#session = session;
    this.#isFirstAttemptUnderWay = isFirstAttemptUnderWay;
    this.#attempt = attempt;
    void restored.then(() => this.retry());
    state.events.subscribe(() => {
      // The first attempt is for the tab that logs out.
      this.#pause = { ...nextPause(env.clock.now()), failures: 0 };
    });
    env.tabs.signals.subscribe((signal) => {
      if (signal === 'online') this.#pause = this.#underWay = this.#doneFor = undefined;
      if (typeof signal === 'string') void this.retry();
    });
  }

  /** Starts an attempt if one is due. Returns the one that is under way, which never rejects. */
  retry(): Promise<unknown> | undefined {
    const { env, state } = this.#session;
    const { latest } = state;
    if (!latest?.undelivered || latest.id === this.#doneFor || state.isClosed) return undefined;
    const isPaused = this.#pause && isRunning(this.#pause, env.clock.now());
    if (isPaused || this.#isFirstAttemptUnderWay()) return undefined;
    return (this.#underWay ??= this.#attempt()
      .then((isOwed) => isOwed || (this.#doneFor = latest.id), ignore)
      .finally(() => (this.#underWay = undefined)));
  }

  /** Hears of each attempt that has failed, a retry or not. */
  pause(retryAfterMs?: number): void {
    this.#pause = nextPause(this.#session.env.clock.now(), this.#pause, retryAfterMs);
  }
}
