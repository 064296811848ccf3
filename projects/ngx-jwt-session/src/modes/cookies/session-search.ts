import { AuthError, ignore, sessionChanged, sessionGone } from '../../core/auth-error';
import type { Failure } from '../../core/failure';
import type { ObtainTokens } from '../../core/flows/mode-flows';
import type { Session } from '../../core/session';
import { enterLogin } from '../../core/tabs/ledger';
import type { Published } from '../../core/tabs/record';
import { thenOrNow, type MaybePromise } from '../../core/time-limit';
import type { IssuedTokens } from '../../core/tokens/deadlines';
import type { CookieLock } from './cookie-lock';
import type { CookieLogout } from './cookie-logout';
import { findCookieUser, type CookieUser } from './cookie-user';
import { keepAsking } from './keep-asking';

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
    if (env.startsAtCallback) return this.#arrive().catch(ignore).then(readStorage);
    return thenOrNow(
      readStorage(),
      () => state.name === 'loading' && user.lookup?.findsSessions && this.find().catch(ignore),
    );
  }

  /** For a tab with no session. Resolves as well if another tab signs in meanwhile. */
  find(): Promise<void> {
    return (this.#underWay ??= this.#begin(() => this.#askAsVisitor())
      .catch((error: unknown) => {
        if (!this.#hasSession()) throw error;
      })
      .finally(() => (this.#underWay = undefined)));
  }

  /** An earlier session's logout has met another person's cookie. */
  findOtherUser(): void {
    if (!this.#session.user.lookup?.findsSessions || this.#underWay) return;
    this.#begin(() => this.#askAsVisitor(), true).catch(ignore);
  }

  /** A session that has ended may still be on screen, behind the dialog for signing in again. */
  #hasSession(): boolean {
    const { active, latest } = this.#session.state;
    return !!active && !latest!.ended;
  }

  async #begin(obtain: ObtainTokens, isByServer = false): Promise<void> {
    // If this is overtaken, nothing is revoked: another tab may have found the same cookie.
    const finish = this.#session.logins.prepare(obtain, undefined, isByServer);
    const { stored } = await this.#lock.hold(() => finishWithCookie(this.#session, finish));
    await stored;
  }

  async #askAsVisitor(): Promise<IssuedTokens | Failure> {
    const { state, user } = this.#session;
    await state.sync();
    if (this.#hasSession()) throw sessionChanged();
    // The cookie of a session that was logged out must not bring that back.
    const outcome = await this.#logout.deliverOwed({ asksFirst: true });
    if (outcome && outcome !== 'other-user') throw sessionGone();
    return issuedIn(await findCookieUser(this.#session, user.lookup));
  }

  /** A start at `callbackRoute` is a new login. What is stored is read only after it, and gives way. */
  async #arrive(): Promise<void> {
    const { env, state, user } = this.#session;
    // If the server cannot be asked, this page must still not log out the session that it has begun.
    this.#logout.postpone();
    await this.#begin(async () => {
      let found: CookieUser | undefined;
      await keepAsking(env, async () => {
        const answer = await findCookieUser(this.#session, user.lookup);
        if (answer.kind === 'failed' && !answer.issued) return answer;
        return void (found = answer);
      });
      if (!found) throw new AuthError('unavailable', 'The server did not say who is signed in.');
      this.#logout.resume();
      const stored = await state.store.read();
      // The ledger may have been lost, and the new session has to outrank this one all the same.
      if (stored) await enterLogin(env.tabs, stored.order);
      await this.#session.logins.learnLatestOrder();
      if (found.kind === 'nobody' && stored && (!stored.ended || stored.undelivered)) {
        if (stored.ended) await state.store.remove();
        else await state.end(stored, 'refused').stored;
      }
      return issuedIn(found);
    }, true);
  }
}

function issuedIn(found: CookieUser): IssuedTokens | Failure {
  if (found.kind === 'nobody') return { error: sessionGone() };
  return found.kind === 'somebody' ? found.issued : (found.issued ?? found);
}
