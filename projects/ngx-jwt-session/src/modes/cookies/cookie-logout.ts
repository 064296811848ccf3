import { ignore } from '../../core/auth-error';
import { retryAfterOf } from '../../core/flows/backoff';
import { isOutage, isSuccess } from '../../core/flows/kinds-of-reply';
import type { Reply } from '../../core/ports';
import type { Session } from '../../core/session';
import { enterLogin } from '../../core/tabs/ledger';
import {
  endOf,
  newSession,
  type SessionId,
  type LogoutReason,
  type SessionRecord,
} from '../../core/tabs/record';
import { LogoutRequest } from '../logout-request';
import type { CookieLock } from './cookie-lock';
import { findCookieUser } from './cookie-user';
import { LogoutRetries } from './logout-retries';
import { isPage, isRedirectToPage } from '../../core/flows/pages-and-redirects';

/**
 * How a logout stands. `other-user` means that the cookie is a later login's, and was left alone.
 */
type Outcome = 'delivered' | 'owed' | 'other-user';

/** `session-kept` means that the server still has the session, or that nothing speaks against it. */
type Finding = Outcome | 'session-kept';

/** What a server says to a logout that it has not carried out, mostly for its CSRF token. */
const REFUSALS = [403, 419, 422];

/**
 * After waiting this long for the lock, a logout may meet the cookie of a login at another site.
 */
const LATE_MS = 1000;

/**
 * Only the server can clear its cookie. So a logout stays in the storage, as owed, until the server
 * knows nobody, or knows someone else.
 */
export class CookieLogout {
  readonly #session: Session;
  readonly #lock: CookieLock;
  readonly #onOtherUser: () => void;
  readonly #retries: LogoutRetries;
  /** What the server has asked for in the attempt that is under way. */
  #retryAfterMs?: number;
  #isPostponed = false;
  #underWay?: Promise<unknown>;
  /** Known here too, in case the storage does not work. */
  #owed?: SessionRecord;
  #isCallingApp = false;

  constructor(session: Session, lock: CookieLock, onOtherUser: () => void) {
    this.#session = session;
    this.#lock = lock;
    this.#onOtherUser = onOtherUser;
    this.#retries = new LogoutRetries(
      session,
      () => !!this.#underWay,
      async () => (await lock.hold(() => this.deliverOwed({ asksFirst: true }))) === 'owed',
    );
  }

  /** A request that begins while this is true is one that a call of the library is waiting for. */
  get isCallingApp(): boolean {
    return this.#isCallingApp;
  }

  /** Runs a backend's or an interceptor's code for a call, which may need a request of its own. */
  callApp<T>(task: () => T): T {
    const before = this.#isCallingApp;
    this.#isCallingApp = true;
    try {
      return task();
    } finally {
      this.#isCallingApp = before;
    }
  }

  /** Whether the server has yet to get the logout of `record`, from whichever tab. */
  async isOwed({ id }: SessionRecord): Promise<boolean> {
    const { state } = this.#session;
    if (await this.#wasDelivered(id)) return false;
    // Tabs of earlier releases tell of the delivery only by removing the record. A second logout may
    // also have taken this one's place there.
    const stored = await state.store.read();
    return this.#owed?.id === id || !!stored?.undelivered || (stored?.id === id && !stored.ended);
  }

  /** For a start at `callbackRoute`: no automatic logout is sent until `resume`. */
  postpone(): void {
    this.#isPostponed = true;
  }

  resume(): void {
    this.#isPostponed = false;
  }

  /** There may be a cookie that no record tells of, so the server is told in any case. */
  async run(reason: LogoutReason, isAutomatic: boolean): Promise<void> {
    const { env, state, logins, user } = this.#session;
    const live = state.latest?.ended ? undefined : state.latest;
    // An app that logs out on each 401 would otherwise answer the logout's own 401 with another.
    if (!live && this.#underWay) return void (await this.#underWay);
    // A logout that is still owed keeps its record, which tells whose it is.
    const owed = this.#owed?.id === state.latest?.id ? this.#owed : undefined;
    // The fraction avoids a tie with a login in the same millisecond, whose cookie this would end
    // while the tabs might keep its session.
    const record = live ?? owed ?? newSession(logins.nextOrder() + 0.5);
    this.#owed = endOf(record, reason);
    const { entered, stored } = state.end(record, reason, true);

    // A logout that has to ask first cannot go at the last moment, as the page is left.
    const asksFirst = isAutomatic && (this.#isPostponed || !!user.lookup?.hasUrl);
    const request = asksFirst ? undefined : this.#requestFor(record);
    // Should the page be left after a later login, the request would carry that login's cookie.
    const watching = state.changes.subscribe(() => state.active && request?.cancel());
    const lateAt = env.clock.now() + LATE_MS;
    const isLate = (): boolean => env.clock.now() >= lateAt && !!user.lookup?.hasUrl;
    const deliver = (): Promise<Outcome> => this.#deliver(record, asksFirst || isLate(), request);
    await (this.#underWay = this.#lock.hold(deliver).catch(ignore));
    this.#underWay = undefined;
    watching.unsubscribe();
    request?.cancel();
    await Promise.all([entered, stored]);
  }

  /** Tells the server what it could not be told before, if that is due. Returns that attempt. */
  retryOwed(): Promise<unknown> | undefined {
    return this.#retries.retry();
  }

  /** The caller holds the lock. */
  async deliverOwed({ asksFirst }: { asksFirst: boolean }): Promise<Outcome | 'none-owed'> {
    const { store } = this.#session.state;
    const stored = await store.read();
    const owed = stored ? stored.undelivered && stored : this.#owed;
    if (!owed) return 'none-owed';
    if (!(await this.#wasDelivered(owed.id))) return this.#deliver(owed, asksFirst);
    // A tab with a slow store has written the record back after its removal.
    if (stored && !(await this.#hasLoginAfter(owed))) await store.remove();
    this.#owed = undefined;
    return 'none-owed';
  }

  /**
   * Whether any tab has logged in since this session began. If so, the cookie and the stored record
   * belong to that login, even if its write has not reached the storage yet.
   */
  async #hasLoginAfter({ order }: SessionRecord): Promise<boolean> {
    const { env, state } = this.#session;
    return (await enterLogin(env.tabs, state.latest?.order)) > order;
  }

  async #wasDelivered(id: SessionId): Promise<boolean> {
    return !!(await this.#session.env.tabs.ledger(deliveredKey(id), (entered) => entered));
  }

  async #deliver(
    record: SessionRecord,
    asksFirst: boolean,
    request?: LogoutRequest,
  ): Promise<Outcome> {
    const { env, state, user } = this.#session;
    this.#retryAfterMs = undefined;
    const isLaterLoginsCookie = await this.#hasLoginAfter(record);
    let outcome: Finding = isLaterLoginsCookie ? 'other-user' : 'session-kept';
    if (outcome === 'session-kept' && asksFirst) outcome = await this.#askFirst(record);
    if (outcome === 'session-kept') outcome = await this.#sendAndCheck(record, request);
    if (outcome === 'owed') {
      this.#retries.pause(this.#retryAfterMs);
      return outcome;
    }
    if (this.#owed?.id === record.id) this.#owed = undefined;
    if (isLaterLoginsCookie) return outcome;
    await Promise.all([state.store.remove(), env.tabs.ledger(deliveredKey(record.id), () => 1)]);
    user.lookup?.forget(record);
    if (outcome === 'other-user') this.#onOtherUser();
    return outcome;
  }

  #requestFor(record: SessionRecord): LogoutRequest {
    return this.callApp(() => new LogoutRequest(this.#session, record));
  }

  /** Someone else may have signed in since, by a redirect. */
  async #askFirst(record: SessionRecord): Promise<Finding> {
    if (this.#isPostponed) return 'owed';
    return this.#session.user.lookup?.hasUrl ? this.#ask(record) : 'session-kept';
  }

  async #sendAndCheck(record: SessionRecord, first?: LogoutRequest): Promise<Outcome> {
    const { env } = this.#session;
    if (!env.endpoints.logout) return 'delivered';
    const reply = await (first ?? this.#requestFor(record)).send();
    let finding = await this.#findingAfter(record, reply);
    // Devise says yes, and yet keeps a remembered user unless a request has signed them in first.
    // The request for the user has just done that.
    if (finding === 'session-kept' && reply && isSuccess(reply)) {
      finding = await this.#findingAfter(record, await this.#requestFor(record).send());
    }
    return finding === 'session-kept' ? 'owed' : finding;
  }

  async #findingAfter(record: SessionRecord, reply: Reply | undefined): Promise<Finding> {
    const { env, user } = this.#session;
    if (!reply) return 'owed';
    this.#retryAfterMs = retryAfterOf(reply, env.clock.now());
    const isRefused = REFUSALS.includes(reply.status);
    if (user.lookup?.hasUrl) {
      // A server that hands out tokens means what it says. A framework's own logout may not.
      const isClear = env.endpoints.refresh && isSuccess(reply) && !isPage(reply);
      return isClear ? 'delivered' : this.#ask(record);
    }
    if (isRefused) return env.endpoints.refresh ? this.#ask(record) : 'session-kept';
    return !isOutage(reply) || isRedirectToPage(env, reply) ? 'delivered' : 'owed';
  }

  async #ask(record: SessionRecord): Promise<Finding> {
    const { user } = this.#session;
    const lookup = user.lookup?.hasUrl ? user.lookup : undefined;
    const [found, userId] = await Promise.all([
      findCookieUser(this.#session, lookup),
      lookup?.knownIdOf(record),
    ]);
    if (found.kind === 'nobody') return 'delivered';
    if (found.kind === 'failed') {
      this.#retryAfterMs ??= found.retryAfterMs;
      return found.isUnclear ? 'session-kept' : 'owed';
    }
    return userId && found.userId && userId !== found.userId ? 'other-user' : 'session-kept';
  }
}

/** The ledger's entry for a logout that is over. Another tab may still read the storage stale. */
function deliveredKey(id: SessionId): string {
  return `${id}:delivered`;
}
