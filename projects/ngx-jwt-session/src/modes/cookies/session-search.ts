import { AuthError, ignore, sessionChanged, sessionGone } from '../../core/auth-error';
import type { Failure } from '../../core/failure';
import type { Obtain } from '../../core/flows/login';
import type { SessionParts } from '../../core/flows/mode-flows';
import { enterLogin } from '../../core/tabs/ledger';
import type { Published } from '../../core/tabs/shared-record';
import { thenOrNow, type Soon } from '../../core/time-limit';
import type { Issued } from '../../core/tokens/deadlines';
import type { CookieLock } from './cookie-lock';
import type { CookieLogout } from './cookie-logout';
import { keepAsking } from './keep-asking';
import { whoIsThere, type Finding } from './who-is-there';

/** Runs a login under the cookie's lock, which the caller holds. */
export async function landWithCookie(
  { logins }: SessionParts,
  land: () => Promise<Published>,
): Promise<Published> {
  await logins.learnLatestOrder();
  const published = await land();
  // The lock's next holder must know whose cookie it is.
  await published.entered;
  return published;
}

/** Begins a session for a cookie that the server has set by itself, as after a social login. */
export class SessionSearch {
  readonly #parts: SessionParts;
  readonly #lock: CookieLock;
  readonly #logout: CookieLogout;
  #underWay?: Promise<void>;

  constructor(parts: SessionParts, lock: CookieLock, logout: CookieLogout) {
    this.#parts = parts;
    this.#lock = lock;
    this.#logout = logout;
  }

  atStart(readStorage: () => Soon<void>): Soon<unknown> {
    const { env, state, user } = this.#parts;
    if (env.startsAtCallback) return this.#arrive().catch(ignore).then(readStorage);
    return thenOrNow(
      readStorage(),
      () => state.name === 'loading' && user.question?.findsSessions && this.find().catch(ignore),
    );
  }

  /** For a tab with no session. Resolves as well if another tab signs in meanwhile. */
  find(): Promise<void> {
    const { state } = this.#parts;
    return (this.#underWay ??= this.#begin(() => this.#askAsVisitor())
      .catch((error: unknown) => {
        if (!state.active) throw error;
      })
      .finally(() => (this.#underWay = undefined)));
  }

  /** An earlier session's logout has met another person's cookie. */
  afterStranger(): void {
    if (!this.#parts.user.question?.findsSessions || this.#underWay) return;
    this.#begin(() => this.#askAsVisitor(), true).catch(ignore);
  }

  async #begin(obtain: Obtain, isByServer = false): Promise<void> {
    // If this is overtaken, nothing is revoked: another tab may have found the same cookie.
    const land = this.#parts.logins.prepare(obtain, undefined, isByServer);
    const { stored } = await this.#lock.hold(() => landWithCookie(this.#parts, land));
    await stored;
  }

  async #askAsVisitor(): Promise<Issued | Failure> {
    const { env, state, user } = this.#parts;
    await state.sync();
    if (state.active) throw sessionChanged();
    // The cookie of a session that was logged out must not bring that back.
    const outcome = await this.#logout.deliverOwed({ asksFirst: true });
    if (outcome && outcome !== 'stranger') throw sessionGone();
    return issuedIn(await whoIsThere(env, user.question));
  }

  /** A start at `callbackRoute` is a new login. What is stored is read only after it, and gives way. */
  async #arrive(): Promise<void> {
    const { env, state, user } = this.#parts;
    // If the server cannot be asked, this page must still not log out the session that it has begun.
    this.#logout.isPutOff = true;
    await this.#begin(async () => {
      let finding: Finding | undefined;
      await keepAsking(env, async () => {
        const found = await whoIsThere(env, user.question);
        if (found.kind === 'failed' && !found.issued) return found;
        return void (finding = found);
      });
      if (!finding) throw new AuthError('unavailable', 'The server did not say who is signed in.');
      this.#logout.isPutOff = false;
      const stored = await state.store.read();
      // The ledger may have been lost, and the new session has to outrank this one all the same.
      if (stored) await enterLogin(env.tabs, stored.order);
      await this.#parts.logins.learnLatestOrder();
      if (finding.kind === 'nobody' && stored && (!stored.ended || stored.undelivered)) {
        if (stored.ended) await state.store.remove();
        else await state.end(stored, 'refused').stored;
      }
      return issuedIn(finding);
    }, true);
  }
}

function issuedIn(finding: Finding): Issued | Failure {
  if (finding.kind === 'nobody') return { error: sessionGone() };
  return finding.kind === 'somebody' ? finding.issued : (finding.issued ?? finding);
}
