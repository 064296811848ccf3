import { ignore } from '../../core/auth-error';
import type { Session } from '../../core/session';
import { type SessionId, type SessionRecord, isLoggedOut } from '../../core/tabs/record';
import type { CookieLock } from './cookie-lock';
import type { CookieLogout } from './cookie-logout';

/** What this tab knows of the logout that ended the session `id`. */
interface Known {
  readonly id: SessionId;
  readonly status: 'owed' | 'delivered';
}

/**
 * The cookie works until the server has the logout, so a visitor's request would still fetch the last
 * user's data. Such a request waits for the logout, and goes without cookies if that is still owed.
 */
export class RequestsAfterLogout {
  readonly #session: Session;
  readonly #lock: CookieLock;
  readonly #logout: CookieLogout;
  #known?: Known;
  #checking?: Promise<void>;

  constructor(session: Session, lock: CookieLock, logout: CookieLogout) {
    this.#session = session;
    this.#lock = lock;
    this.#logout = logout;
  }

  /** Whether a visitor's request has to go without cookies. */
  mayHaveLastUsersCookie(): boolean {
    return this.#session.state.name === 'discarding' || !!this.#unfinishedLogout();
  }

  /** Undefined if there is nothing to wait for. Never rejects. */
  whenLogoutIsOver(): Promise<void> | undefined {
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
    // A listener's request comes ahead of the logout's own turn with the lock.
    await Promise.resolve();
    // The tab that sends the logout holds the lock. One attempt is waited for, and no later one.
    if (this.#known?.id !== record.id) await this.#lock.hold(async () => undefined).catch(ignore);
    const isOwed = await this.#logout.isOwed(record);
    this.#known = { id: record.id, status: isOwed ? 'owed' : 'delivered' };
  }
}
