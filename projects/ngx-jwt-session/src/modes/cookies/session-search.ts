import { activate } from '../../core/active-session';
import { AuthError, ignore, sessionChanged, sessionGone } from '../../core/auth-error';
import type { Failure } from '../../core/failure';
import { BeginOptions } from '../../core/flows/login';
import type { ObtainTokens } from '../../core/flows/mode-flows';
import type { Session } from '../../core/session';
import { enterLogin } from '../../core/tabs/ledger';
import type { Published, SessionRecord } from '../../core/tabs/record';
import { thenOrNow, type MaybePromise } from '../../core/time-limit';
import type { IssuedTokens } from '../../core/tokens/deadlines';
import type { CookieLock } from './cookie-lock';
import type { CookieLogout } from './cookie-logout';
import { findCookieUser, type CookieUser } from './cookie-user';
import { keepAsking } from '../../core/flows/keep-asking';

/** Runs a login under the cookie's lock, which the caller holds. */
export async function finishWithCookie(
  { logins }: Session,
  finish: () => Promise<Published>,
): Promise<Published> {
  await logins.learnLatestOrder();
  const published = await finish();
  // The lock's next holder must know whose cookie it is.
  await published.entered;
  return published;
}

/** Begins a session for a cookie that the server has set by itself, as after a social login. */
export class SessionSearch {
  readonly #session: Session;
  readonly #lock: CookieLock;
  readonly #logout: CookieLogout;
  #underWay?: Promise<void>;

  constructor(session: Session, lock: CookieLock, logout: CookieLogout) {
    this.#session = session;
    this.#lock = lock;
    this.#logout = logout;
  }

  atStart(readStorage: () => MaybePromise<void>): MaybePromise<unknown> {
    const { env, state, user } = this.#session;
    if (!env.startsAtCallback && !user.lookup?.findsSessions) return readStorage();
    return thenOrNow(state.store.read(), (stored) => {
      if (env.startsAtCallback) return this.#startAtCallback(stored, readStorage);
      if (this.#isPastItsEnd(stored)) {
        return this.#findAfter(stored).catch(ignore).then(readStorage);
      }
      return thenOrNow(readStorage(), () => state.name === 'loading' && this.find().catch(ignore));
    });
  }

  /** For a tab with no session. Resolves as well if another tab signs in meanwhile. */
  find(): Promise<void> {
    return (this.#underWay ??= this.#begin(() => this.#askAsVisitor())
      .catch((error: unknown) => {
        if (!this.#session.state.hasLiveSession) throw error;
      })
      .finally(() => (this.#underWay = undefined)));
  }

  /** An earlier session's logout has met another person's cookie. */
  findOtherUser(): void {
    if (!this.#session.user.lookup?.findsSessions || this.#underWay) return;
    this.#begin(() => this.#askAsVisitor(), { isByServer: true }).catch(ignore);
  }

  #isPastItsEnd(stored: SessionRecord | undefined): stored is SessionRecord {
    const { env } = this.#session;
    return !!stored && !stored.ended && env.clock.now() >= activate(env, stored).endsAt;
  }

  /**
   * The cookie of a record that has `expired` is gone, but the server may have set another since.
   */
  #findAfter(expired: SessionRecord): Promise<void> {
    const { state, user } = this.#session;
    return this.#begin(async () => {
      // Another tab may have found it first.
      if ((await state.store.read())?.id !== expired.id) throw sessionChanged();
      await this.#orderAfter(expired);
      return issuedIn(await findCookieUser(this.#session, user.lookup));
    });
  }

  /**
   * The ledger may have been lost, and the next session has to come after `stored` all the same.
   */
  async #orderAfter(stored: SessionRecord | undefined): Promise<void> {
    if (stored) await enterLogin(this.#session.env.tabs, stored.order);
    await this.#session.logins.learnLatestOrder();
  }

  async #begin(obtain: ObtainTokens, options?: BeginOptions): Promise<void> {
    // If this is overtaken, nothing is revoked: another tab may have found the same cookie.
    const finish = this.#session.logins.prepare(obtain, options);
    const { stored } = await this.#lock.hold(() => finishWithCookie(this.#session, finish));
    await stored;
  }

  async #askAsVisitor(): Promise<IssuedTokens | Failure> {
    const { state, user } = this.#session;
    await state.sync();
    if (state.hasLiveSession) throw sessionChanged();
    // The cookie of a session that was logged out must not bring that back.
    const outcome = await this.#logout.deliverOwed({ asksFirst: true });
    if (outcome === 'owed' || outcome === 'delivered') throw sessionGone();
    return issuedIn(await findCookieUser(this.#session, user.lookup));
  }

  async #startAtCallback(
    stored: SessionRecord | undefined,
    readStorage: () => MaybePromise<void>,
  ): Promise<void> {
    const { restored, user } = this.#session;
    const error = await this.#arrive(stored).catch((thrown: AuthError) => thrown);
    await readStorage();
    // With no answer, the stored session is shown, but the cookie may well be another person's.
    if (error?.code === 'unavailable') void restored.then(() => user.lookup?.doubt());
  }

  /**
   * A start at `callbackRoute` is a new login. What is stored is read only after it, and gives way.
   */
  async #arrive(before: SessionRecord | undefined): Promise<void> {
    const { env, state, user } = this.#session;
    // As with any login over a live session, "don't remember me" still holds.
    const isUnremembered =
      before?.endsWithBrowser && !before.ended && env.marks?.has(env.storageKey);
    // If the server cannot be asked, this page must still not log out the session that it has begun.
    this.#logout.postpone();
    await this.#begin(
      async () => {
        let found: CookieUser | undefined;
        await keepAsking(env, async () => {
          const answer = await findCookieUser(this.#session, user.lookup);
          if (answer.kind === 'failed' && !answer.issued) return answer;
          return void (found = answer);
        });
        if (!found) throw new AuthError('unavailable', 'The server did not say who is signed in.');
        this.#logout.resume();
        const stored = await state.store.read();
        await this.#orderAfter(stored);
        if (found.kind === 'nobody' && stored && (!stored.ended || stored.undelivered)) {
          if (stored.ended) await state.store.remove();
          else await state.end(stored, 'refused').stored;
        }
        return issuedIn(found);
      },
      { isByServer: true, persist: !isUnremembered },
    );
  }
}

function issuedIn(found: CookieUser): IssuedTokens | Failure {
  if (found.kind === 'nobody') return { error: sessionGone() };
  return found.kind === 'somebody' ? found.issued : (found.issued ?? found);
}
