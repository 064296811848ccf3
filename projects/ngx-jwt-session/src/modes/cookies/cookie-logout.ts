import { ignore } from '../../core/auth-error';
import { isOutage, isSuccess } from '../../core/flows/kinds-of-reply';
import type { SessionParts } from '../../core/flows/mode-flows';
import type { Reply } from '../../core/ports';
import { enterLogin } from '../../core/tabs/ledger';
import { endOf, newSession, type LogoutReason, type SessionRecord } from '../../core/tabs/record';
import { Revocation } from '../revocation';
import type { CookieLock } from './cookie-lock';
import { isPage, isRedirectToPage } from './redirects';
import { whoIsThere } from './who-is-there';

/** How a logout stands. `stranger` means that the cookie is a later login's, and was left alone. */
type Outcome = 'delivered' | 'owed' | 'stranger';

/** What a server says to a logout that it has not carried out, mostly for its CSRF token. */
const REFUSALS = [403, 419, 422];

/**
 * Only the server can clear its cookie. So a logout stays in the storage, as owed, until the server
 * knows nobody, or knows someone else.
 */
export class CookieLogout {
  /** No logout that is overdue is sent. The cookie may be that of a login that is not known yet. */
  isPutOff = false;
  readonly #parts: SessionParts;
  readonly #lock: CookieLock;
  readonly #onStranger: () => void;
  #underWay?: Promise<unknown>;
  /** Known here too, in case the storage does not work. */
  #owed?: SessionRecord;

  constructor(parts: SessionParts, lock: CookieLock, onStranger: () => void) {
    this.#parts = parts;
    this.#lock = lock;
    this.#onStranger = onStranger;
  }

  /** There may be a cookie that no record tells of, so the server is told in any case. */
  async run(reason: LogoutReason, isOverdue: boolean): Promise<void> {
    const { env, state, logins, user } = this.#parts;
    const live = state.latest?.ended ? undefined : state.latest;
    // An app that logs out on each 401 would otherwise answer the logout's own 401 with another.
    if (!live && this.#underWay) return void (await this.#underWay);
    // A logout that is still owed keeps its record, which tells whose it is.
    const owed = this.#owed?.id === state.latest?.id ? this.#owed : undefined;
    const record = live ?? owed ?? newSession(logins.nextOrder());
    this.#owed = endOf(record, reason);
    const { entered, stored } = state.end(record, reason, true);

    // A logout that has to ask first cannot go at the last moment, as the page is left.
    const asksFirst = isOverdue && (this.isPutOff || !!user.question?.isReliable);
    const revocation = asksFirst ? undefined : new Revocation(env, record);
    // Should the page be left after a later login, the request would carry that login's cookie.
    const watching = state.changes.subscribe(() => state.active && revocation?.cancel());
    const deliver = (): Promise<Outcome> => this.#deliver(record, asksFirst, revocation);
    await (this.#underWay = this.#lock.hold(deliver).catch(ignore));
    this.#underWay = undefined;
    watching.unsubscribe();
    revocation?.cancel();
    await Promise.all([entered, stored]);
  }

  /** Tells the server what it could not be told before. For the start, and for being online again. */
  catchUp(): void {
    const { latest, isClosed } = this.#parts.state;
    if (!latest?.undelivered || this.#underWay || isClosed) return;
    this.#lock.hold(() => this.deliverOwed({ asksFirst: true })).catch(ignore);
  }

  /** Undefined if no logout is owed. The caller holds the lock. */
  async deliverOwed({ asksFirst }: { asksFirst: boolean }): Promise<Outcome | undefined> {
    const stored = await this.#parts.state.store.read();
    const owed = stored ? stored.undelivered && stored : this.#owed;
    return owed ? this.#deliver(owed, asksFirst) : undefined;
  }

  async #deliver(
    record: SessionRecord,
    asksFirst: boolean,
    revocation?: Revocation,
  ): Promise<Outcome> {
    const { env, state, user } = this.#parts;
    const isLaterLoginsCookie = (await enterLogin(env.tabs, state.latest?.order)) > record.order;
    const outcome = isLaterLoginsCookie
      ? 'stranger'
      : ((asksFirst ? await this.#askFirst(record) : undefined) ??
        (await this.#sendAndCheck(record, revocation)));
    if (outcome === 'owed') return outcome;
    if (this.#owed?.id === record.id) this.#owed = undefined;
    // The storage is that login's too.
    if (isLaterLoginsCookie) return outcome;
    await state.store.remove();
    user.question?.forget(record);
    if (outcome === 'stranger') this.#onStranger();
    return outcome;
  }

  /** Someone else may have signed in since, by a redirect. Undefined if the logout is to be sent. */
  async #askFirst(record: SessionRecord): Promise<Outcome | undefined> {
    if (this.isPutOff) return 'owed';
    return this.#parts.user.question?.isReliable ? this.#ask(record) : undefined;
  }

  async #sendAndCheck(record: SessionRecord, first?: Revocation): Promise<Outcome> {
    const { env } = this.#parts;
    if (!env.endpoints.logout) return 'delivered';
    const reply = await (first ?? new Revocation(env, record)).run();
    const outcome = await this.#judge(record, reply);
    if (outcome || !reply || !isSuccess(reply)) return outcome ?? 'owed';
    // Devise says yes, and yet keeps a remembered user unless a request has signed them in first.
    // The question has just done that.
    return (await this.#judge(record, await new Revocation(env, record).run())) ?? 'owed';
  }

  /** Undefined if the server is known to have kept the session. */
  async #judge(record: SessionRecord, reply: Reply | undefined): Promise<Outcome | undefined> {
    const { env, user } = this.#parts;
    if (!reply) return 'owed';
    const isRefused = REFUSALS.includes(reply.status);
    if (user.question?.isReliable) {
      // A server that hands out tokens means what it says. A framework's own logout may not.
      const isClear = env.endpoints.refresh && isSuccess(reply) && !isPage(reply);
      return isClear ? 'delivered' : this.#ask(record);
    }
    if (isRefused) return env.endpoints.refresh ? this.#ask(record) : undefined;
    return !isOutage(reply) || isRedirectToPage(env, reply) ? 'delivered' : 'owed';
  }

  /** Undefined if the cookie is still that of the session, or nothing speaks against that. */
  async #ask(record: SessionRecord): Promise<Outcome | undefined> {
    const { env, user } = this.#parts;
    const question = user.question?.isReliable ? user.question : undefined;
    const [finding, userId] = await Promise.all([
      whoIsThere(env, question),
      question?.knownIdOf(record),
    ]);
    if (finding.kind === 'nobody') return 'delivered';
    if (finding.kind === 'failed') return finding.isUnclear ? undefined : 'owed';
    return userId && finding.userId && userId !== finding.userId ? 'stranger' : undefined;
  }
}
