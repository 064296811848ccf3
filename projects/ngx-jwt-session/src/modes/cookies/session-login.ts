import { AuthError } from '../../core/auth-error';
import type { AuthBackend } from '../../core/backend';
import type { Failure } from '../../core/failure';
import { isSuccess } from '../../core/flows/kinds-of-reply';
import { redact } from '../../core/flows/redact';
import type { Reply } from '../../core/ports';
import { newSession } from '../../core/tabs/record';
import type { IssuedTokens } from '../../core/tokens/deadlines';
import { isObject, plainFields } from '../../core/unknown-data';
import type { UserLookup } from '../../core/user-source';
import { LogoutRequest } from '../logout-request';
import type { CsrfOptions, CsrfToken } from './csrf';
import { isPage, wasRedirected } from '../../core/flows/pages-and-redirects';
import { findCookieUser, type CookieUser, type Somebody } from './cookie-user';
import type { ObtainTokens } from '../../core/flows/mode-flows';
import type { Session } from '../../core/session';

/** What is known of the cookie ahead of a login. `unknown` means that the server was not asked. */
type Before = CookieUser | { readonly kind: 'unknown' };

/** `isRefused` is set only if the app gave its own. */
type SessionLoginOptions = Pick<CsrfOptions, 'csrfUrl'> & Partial<Pick<AuthBackend, 'isRefused'>>;

/**
 * The login to a plain server session. A framework's own handler answers with a page, whether the
 * password was right or not. So this asks who is signed in afterwards, and compares.
 */
export class SessionLogin {
  readonly #session: Session;
  readonly #csrf: CsrfToken;
  readonly #options: SessionLoginOptions;

  constructor(session: Session, csrf: CsrfToken, options: SessionLoginOptions) {
    this.#session = session;
    this.#csrf = csrf;
    this.#options = options;
  }

  /** `send` makes the login request. The caller holds the lock. */
  async run(send: ObtainTokens, credentials: object): Promise<IssuedTokens | Failure> {
    const { env, user } = this.#session;
    const { lookup } = user;
    if (!lookup?.hasUrl) return send();
    const before = await this.#askBefore(lookup);
    const result = await send();
    const reply = result.reply?.original ?? result.reply;
    if (!this.#leavesDoubt(result, reply, before)) return result;

    // The cookie may be another person's now, so the writes of a page that is still open wait.
    lookup.doubt();
    const after = await findCookieUser(this.#session, lookup);
    if (after.kind === 'failed') return after;
    if (
      after.kind === 'somebody' &&
      (this.#isNewLogin(before, after, credentials, reply) || this.#endsAt(after, result, lookup))
    ) {
      return 'error' in result ? after.issued : { ...after.issued, tokens: result.tokens };
    }
    if (!reply?.status) return result;
    const shown = { status: reply.status, body: redact(reply.body, credentials) };
    // A form that is shown again, with no redirect, is a "no".
    const isFormAgain = isPage(reply) && !wasRedirected(env, reply);
    if (after.kind === 'nobody' || isFormAgain || endsAtFailureUrl(reply)) {
      return {
        error: new AuthError('invalid-credentials', 'The server refused the login.', shown),
        reply,
      };
    }
    return { error: new AuthError('bad-response', CANNOT_TELL, shown) };
  }

  /** Asking costs a request, so it is left out where no cookie is to be expected. */
  async #askBefore(lookup: UserLookup): Promise<Before> {
    const { env, state } = this.#session;
    const hasSession = !!state.latest && !state.latest.ended;
    const mayHaveCookie = state.latest?.undelivered || lookup.findsSessions;
    if (!hasSession && !mayHaveCookie && !this.#options.csrfUrl) return { kind: 'unknown' };
    const knownId = hasSession && (await lookup.knownIdOf(state.latest!));
    const found = await findCookieUser(this.#session, lookup);
    if (found.kind !== 'somebody') return found;
    if (hasSession && found.userId !== knownId) lookup.doubt();
    if (hasSession || !env.endpoints.logout) return found;
    // The app shows a visitor, so there is no session to keep. Some servers would answer the login
    // as this cookie's user.
    await new LogoutRequest(this.#session, newSession(0)).send();
    return findCookieUser(this.#session, lookup);
  }

  #leavesDoubt(result: IssuedTokens | Failure, reply: Reply | undefined, before: Before): boolean {
    const { env } = this.#session;
    // The status at the end of a redirect is that of another page, and says nothing of the login.
    const isRedirect = !!reply && (wasRedirected(env, reply) || endsAtFailureUrl(reply));
    if (!('error' in result)) {
      return isRedirect || (before.kind !== 'nobody' && this.#mayBeDevise());
    }
    const { code, challenge } = result.error;
    if (challenge || code === 'bad-config') return false;
    if (code === 'invalid-credentials') return isRedirect && !this.#options.isRefused;
    // A redirect to a page that the app may not read looks like no answer at all.
    if (!reply?.status) return true;
    return (isSuccess(reply) && isPage(reply)) || isRedirect;
  }

  /** Devise answers any login over a live cookie with a success, for the user who was there. */
  #mayBeDevise(): boolean {
    const hasDevisesPath = /\/sign_in(\.json)?$/.test(this.#session.env.endpoints.login ?? '');
    return this.#csrf.isFromPage || (hasDevisesPath && !this.#options.isRefused);
  }

  #isNewLogin(before: Before, after: Somebody, credentials: object, reply?: Reply): boolean {
    if (before.kind === 'nobody') return true;
    if (before.kind === 'somebody' && before.userId !== after.userId) return true;
    if (!reply?.status || contradicts(credentials, after.issued.user)) return false;
    if (before.kind === 'unknown') return !asksForPassword(reply);
    if (showsRefusal(reply)) return false;
    // The app's own `isRefused` has seen the reply, and has found no fault with it. That proves
    // nothing with Devise, which has not looked at the password.
    return !!this.#options.isRefused && !this.#csrf.isFromPage;
  }

  /**
   * Whether the login has been sent on to the JSON of this user, as by Passport's `successRedirect`.
   * Django and Laravel may send a signed-in user there with no look at the password. Both have a
   * CSRF token, so a server with one needs the app's `isRefused` to vouch for it.
   */
  #endsAt(somebody: Somebody, result: IssuedTokens | Failure, lookup: UserLookup): boolean {
    const reply = result.reply?.original ?? result.reply;
    if ('error' in result || !reply || !isObject(reply.body) || showsRefusal(reply)) return false;
    const hasCsrfToken = this.#csrf.canFetch || !!Object.keys(this.#csrf.headers()).length;
    if (this.#mayBeDevise() || (hasCsrfToken && !this.#options.isRefused)) return false;
    const { userId, issued } = somebody;
    return [reply.body, ...Object.values(reply.body)].some((found) =>
      userId
        ? lookup.idOf(newSession(0), found) === userId
        : JSON.stringify(found) === JSON.stringify(issued.user),
    );
  }
}

/** Whether a reply keeps a login over the same user's session from passing, with no `isRefused`. */
export function showsRefusal(reply: Reply): boolean {
  return asksForPassword(reply) || endsAtFailureUrl(reply);
}

/** Whether the server has sent the login on to a URL such as `/login?error=true` or `/loginFailed`. */
function endsAtFailureUrl({ url = '', askedUrl = url }: Reply): boolean {
  const namesFailure = (each: string): boolean =>
    /error|fail|invalid|denied/i.test(each.replace(/^(\w+:)?\/\/[^/]*/, ''));
  return namesFailure(url) && !namesFailure(askedUrl);
}

function asksForPassword({ body }: Reply): boolean {
  return typeof body === 'string' && /<input[^>]+type=["']?password/i.test(body);
}

const CANNOT_TELL =
  'Somebody may have been signed in before this login, and its reply does not tell whether the ' +
  'server took the credentials. If the server checks the password of a user who is signed in, ' +
  'give cookieSession an isRefused that knows a wrong one. If not, as Devise, log out first.';

/**
 * Whether the credentials name another person: a field like `email` has a value that `user` lacks.
 */
function contradicts(credentials: object, user: unknown): boolean {
  if (!isObject(user)) return false;
  const plain = (value: unknown): string => String(value).trim().toLowerCase();
  const values = Object.values(user).map(plain);
  return Object.entries(plainFields(credentials) as object).some(
    ([field, value]) =>
      typeof value === 'string' &&
      typeof user[field] === 'string' &&
      /^(user_?name|e_?mail|login)$/i.test(field) &&
      !values.includes(plain(value)),
  );
}
