import { ignore } from '../../core/auth-error';
import type { Session } from '../../core/session';
import { type SessionId, type SessionRecord, isLoggedOut } from '../../core/tabs/record';
import { withinTime } from '../../core/time-limit';
import type { CookieLock } from './cookie-lock';
import type { CookieLogout } from './cookie-logout';

/** What this tab knows of the logout that ended the session `id`. */
interface Known {
  readonly id: SessionId;
  readonly status: 'owed' | 'delivered';
}

/**
 * For `cookieSession`. The cookie works until the server has the logout, so a visitor's request would
 * still fetch the last user's data. Such a request waits for the logout, and goes without cookies if
 * that is still owed.
 */
export class RequestsAfterLogout {
  readonly #session: Session;
  readonly #lock: CookieLock;
  readonly #logout: CookieLogout;
  #known?: Known;
  #checking?: Promise<void>;
  #lastRetry?: Promise<unknown>;

  constructor(session: Session, lock: CookieLock, logout: CookieLogout) {
    this.#session = session;
    this.#lock = lock;
    this.#logout = logout;
  }

  /** Whether a visitor's request has to go without cookies. */
  mayHaveLastUsersCookie(): boolean {
    return this.#session.state.name === 'discarding' || !!this.#unfinishedLogout();
  }

  /** Resolves when the logout has been delivered or has failed. Undefined if there is none. */
  afterAttempt(): Promise<void> | undefined {
    const record = this.#unfinishedLogout();
    if (!record) return undefined;
    return (this.#checking ??= this.#check(record).finally(() => (this.#checking = undefined)));
  }

  #unfinishedLogout(): SessionRecord | undefined {
    const { latest } = this.#session.state;
    if (!latest || !isLoggedOut(latest) || this.#logout.isCallingApp) return undefined;
    const isDelivered = this.#known?.id === latest.id && this.#known.status === 'delivered';
    return isDelivered ? undefined : latest;
  }

  async #check(record: SessionRecord): Promise<void> {
    const { clock, timeoutMs } = this.#session.env;
    let isOwed = await this.#logout.isOwed(record);
    const attempt = isOwed && this.#attemptToWaitFor(record);
    if (attempt) {
      // The limit leaves the logout time, should an interceptor have it wait for this very request.
      await withinTime(clock, timeoutMs / 2, 'The logout', attempt).catch(ignore);
      isOwed = await this.#logout.isOwed(record);
    }
    this.#known = { id: record.id, status: isOwed ? 'owed' : 'delivered' };
  }

  /** Each attempt is waited for once, so that one that hangs does not hold up every request. */
  #attemptToWaitFor({ id }: SessionRecord): Promise<unknown> | undefined {
    const lastRetry = this.#lastRetry;
    this.#lastRetry = this.#logout.retryOwed();
    if (this.#lastRetry && this.#lastRetry !== lastRetry) return this.#lastRetry;
    // The tab that makes the first attempt holds the lock.
    return this.#known?.id === id ? undefined : this.#lock.hold(async () => undefined);
  }
}
