import { ignore } from '../../core/auth-error';
import type { SessionParts } from '../../core/flows/mode-flows';
import { Revocation } from '../../core/flows/revocation';
import { enterLogin } from '../../core/tabs/ledger';
import { endOf, newSession, type LogoutReason, type SessionRecord } from '../../core/tabs/record';
import type { CookieLock } from './cookie-lock';

/**
 * Only the server can clear its cookie. So a logout stays in the storage, as owed, until the server
 * has heard of it.
 */
export class CookieLogout {
  readonly #parts: SessionParts;
  readonly #lock: CookieLock;
  #underWay?: Promise<unknown>;
  /** Known here too, in case the storage does not work. */
  #owed?: SessionRecord;

  constructor(parts: SessionParts, lock: CookieLock) {
    this.#parts = parts;
    this.#lock = lock;
  }

  /** There may be a cookie that no record tells of, so the server is told in any case. */
  async run(reason: LogoutReason): Promise<void> {
    const { env, state, logins } = this.#parts;
    const current = state.latest;
    const live = current?.ended ? undefined : current;
    // An app that logs out on each 401 would otherwise answer the logout's own 401 with another.
    if (!live && this.#underWay) return void (await this.#underWay);
    const record = live ?? newSession(logins.nextOrder());
    this.#owed = endOf(record, reason);
    const { entered, stored } = state.end(record, reason, true);

    const revocation = new Revocation(env, record);
    // Should the page be left after a later login, the request would carry that login's cookie.
    const watching = state.changes.subscribe(() => state.active && revocation.cancel());
    const deliver = (): Promise<void> => this.#deliver(record, () => revocation.run());
    await (this.#underWay = this.#lock.hold(deliver).catch(ignore));
    this.#underWay = undefined;
    watching.unsubscribe();
    revocation.cancel();
    await Promise.all([entered, stored]);
  }

  /** Delivers the logout that is owed, if there is one, and says so. The caller holds the lock. */
  async deliverOwed(): Promise<boolean> {
    const stored = await this.#parts.state.store.read();
    const owed = stored ? stored.undelivered && stored : this.#owed;
    if (owed) await this.#deliver(owed, () => new Revocation(this.#parts.env, owed).run());
    return !!owed;
  }

  async #deliver(record: SessionRecord, send: () => Promise<boolean>): Promise<void> {
    const { env, state } = this.#parts;
    const latestLogin = await enterLogin(env.tabs, state.latest?.order);
    const isLaterLoginsCookie = latestLogin > record.order;
    if (!isLaterLoginsCookie && !(await send())) return;
    if (this.#owed?.id === record.id) this.#owed = undefined;
    if (!isLaterLoginsCookie) await state.store.remove();
  }
}
