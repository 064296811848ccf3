import { ignore } from '../auth-error';
import { Revocation } from '../flows/revocation';
import type { Session } from '../session';
import { enterLogin } from '../tabs/ledger';
import { endOf, newSession, type LogoutReason, type SessionRecord } from '../tabs/record';
import type { CookieLock } from './cookie-lock';

/**
 * Only the server can clear its cookie. So a logout stays in the storage, as owed, until the server
 * has heard of it.
 */
export class CookieLogout {
  readonly #lock: CookieLock;
  #underWay?: Promise<unknown>;
  /** Known here too, in case the storage does not work. */
  #owed?: SessionRecord;

  constructor(lock: CookieLock) {
    this.#lock = lock;
  }

  /** There may be a cookie that no record tells of, so the server is told in any case. */
  async run(session: Session, reason: LogoutReason): Promise<void> {
    const { env, state, logins } = session;
    const { current } = state.shared;
    const live = current?.ended ? undefined : current;
    // An app that logs out on each 401 would otherwise answer the logout's own 401 with another.
    if (!live && this.#underWay) return void (await this.#underWay);
    const record = live ?? newSession(logins.nextOrder());
    const last = (this.#owed = { ...endOf(record, reason), undelivered: true });
    const { entered, stored } = state.end(last);

    const revocation = new Revocation(env, record);
    // Should the page be left after a later login, the request would carry that login's cookie.
    const watching = state.steps.subscribe((step) => step.record.ended || revocation.cancel());
    const deliver = (): Promise<void> => this.#deliver(session, record, () => revocation.run());
    await (this.#underWay = this.#lock.hold(env, deliver).catch(ignore));
    this.#underWay = undefined;
    watching.unsubscribe();
    revocation.cancel();
    await Promise.all([entered, stored]);
  }

  /** Delivers the logout that is owed, if there is one, and says so. The caller holds the lock. */
  async deliverOwed(session: Session): Promise<boolean> {
    const stored = await session.state.shared.store.read();
    const owed = stored ? stored.undelivered && stored : this.#owed;
    if (owed) await this.#deliver(session, owed, () => new Revocation(session.env, owed).run());
    return !!owed;
  }

  async #deliver(
    { env, state }: Session,
    record: SessionRecord,
    send: () => Promise<boolean>,
  ): Promise<void> {
    const { shared } = state;
    const latestLogin = await enterLogin(env.tabs, shared.current?.order);
    const isLaterLoginsCookie = latestLogin > record.order;
    if (!isLaterLoginsCookie && !(await send())) return;
    if (this.#owed?.id === record.id) this.#owed = undefined;
    if (!isLaterLoginsCookie) await shared.store.remove();
  }
}
