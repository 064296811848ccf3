import type { Authorization } from '../../core/active-session';
import { ignore } from '../../core/auth-error';
import type { AuthReply } from '../../core/backend';
import type { Environment } from '../../core/environment';
import { isRedirectToPage } from '../../core/flows/pages-and-redirects';
import type { CallName, Reply } from '../../core/ports';
import type { Session } from '../../core/session';
import type { StateMachine } from '../../core/state-machine';
import { isObject, unlessItThrows } from '../../core/unknown-data';
import { csrfHeaders, csrfTokenInCookie } from './csrf-cookie';
import { CsrfNote } from './csrf-note';

export interface CsrfOptions {
  /** The header in which the server wants a CSRF token on writes. Default: `X-XSRF-TOKEN`. */
  readonly csrfHeader?: string;
  /** The readable cookie that holds that token. Default: `XSRF-TOKEN`. */
  readonly csrfCookie?: string;
  /** The cookie that holds it for the refresh and the logout, if that is another. */
  readonly refreshCsrfCookie?: string;
  /** A URL that issues a CSRF token for a GET, in the cookie or in its reply. */
  readonly csrfUrl?: string;
  /** Whether a request failed because of its CSRF token. The default knows common frameworks. */
  isCsrfRefused?(reply: AuthReply): boolean;
}

/** The words of Django, Laravel, Rails's error pages, and Express's middleware. */
const REFUSAL_WORDS =
  /CSRF (Failed|verification failed|token mismatch)|InvalidAuthenticityToken|change you wanted was rejected|invalid csrf token/i;

export function isUsualCsrfRefusal({ status, body }: AuthReply): boolean {
  if (status === 419) return true;
  if (status !== 403 && status !== 422) return false;
  // In JSON and in production, Rails says only this. A failed validation lists its errors.
  const isRails = status === 422 && isObject(body) && String(Object.keys(body)) === 'status,error';
  return isRails || REFUSAL_WORDS.test(JSON.stringify(body ?? ''));
}

/** A 400 with no reason in it: an empty body, or the problem details that ASP.NET puts there. */
export function isBare400(reply: AuthReply): boolean {
  if (reply.status !== 400) return false;
  const { body } = reply;
  if (!isObject(body)) return !body;
  const isStockProblem = body['title'] === 'Bad Request' && !body['detail'] && !body['errors'];
  return isStockProblem || (!(body instanceof Blob) && !Object.keys(body).length);
}

/** Has the server issue a token. Undefined in an outage. One that came in a cookie is not named. */
export type RequestCsrfToken = () => Promise<{ token?: string; isInPage: boolean } | undefined>;

/**
 * The server's CSRF token: where it is now, and how to get a new one.
 *
 * A token belongs to one session. Some servers bind it to the user, and turn down a stale one with
 * a bare 400 that looks like any other. So with `csrfUrl`, a token counts only if it was fetched
 * during the present session: by this page or, if it sits in a cookie, by an earlier one. The
 * server may have forgotten such a "kept" token since, so it counts only until a write fails.
 */
export class CsrfToken {
  readonly #env: Environment;
  readonly #state: StateMachine;
  readonly #options: CsrfOptions;
  readonly #request?: RequestCsrfToken;
  readonly #note: CsrfNote;
  /** The period that this page has last seen, and the one whose token it has fetched ahead. */
  #seenPeriod?: string;
  #preparedPeriod?: string;
  /** The last answer of `csrfUrl`. It has no `token` if that came in a cookie. */
  #fetched?: { readonly token?: string; readonly period: string };
  /** What the cookie held from an earlier page, unless the server has issued the same again. */
  #kept?: string;
  #isFromPage = false;
  #fetching?: Promise<void>;

  constructor({ env, state, updates }: Session, options: CsrfOptions, request?: RequestCsrfToken) {
    this.#env = env;
    this.#state = state;
    this.#options = options;
    this.#request = request;
    this.#note = new CsrfNote(env);
    // A render could not pass the server's new cookie on to the browser.
    if (request && env.cookies.header === undefined) updates.subscribe(() => this.#follow());
  }

  /** The latest token came in a web page's `<meta>`, which is Rails's way. */
  get isFromPage(): boolean {
    return this.#isFromPage;
  }

  get canFetch(): boolean {
    return !!this.#request;
  }

  /** Stays true when that token is replaced, since writes with it may still be on their way. */
  get hasKeptToken(): boolean {
    return !!this.#kept;
  }

  /** Whether the present token is the one from an earlier page. */
  get isKept(): boolean {
    return !!this.#kept && this.#kept === this.#inCookie();
  }

  /** The header with the present token, or nothing if there is none. */
  headers(call?: CallName): Record<string, string> {
    return csrfHeaders(this.#options, this.#token(call));
  }

  /** Whether a request that got `added` went with the present token. */
  isSentIn(added: Authorization | undefined): boolean {
    return carries(added, this.#token());
  }

  /** Whether it went with the token from an earlier page. */
  isKeptIn(added: Authorization | undefined): boolean {
    return carries(added, this.#kept);
  }

  /** Starts to fetch a token if the present session has none, and returns that promise. */
  fetchIfNeeded(call?: CallName): Promise<void> | undefined {
    const isCurrent = this.#fetched?.period === this.#period(call) && this.#token(call);
    return this.#request && !isCurrent ? this.fetch(call) : undefined;
  }

  /** All callers share one request. If that fails, theirs go without, and the server decides. */
  fetch(call?: CallName): Promise<void> {
    return (this.#fetching ??= this.#ask(call)
      .catch(ignore)
      .finally(() => (this.#fetching = undefined)));
  }

  /** Drops the token, as the server's session may have changed. */
  forget(): void {
    this.#fetched = undefined;
    this.doubt();
  }

  /**
   * The token may be the cause of a failure. The next page is not to rely on it, and this page only
   * if it has fetched it itself.
   */
  doubt(): void {
    if (this.isKept) this.#fetched = undefined;
    if (this.#request) this.#note.remove();
  }

  /** Whether a stale token could be the cause of this reply. A check that throws gives a 500. */
  mayExplain(reply: Reply): boolean {
    if (!this.#request) return false;
    return (reply.status >= 400 && reply.status <= 500) || isRedirectToPage(this.#env, reply);
  }

  /** Whether this reply turns a request down for its token, and a new one can be fetched. */
  isStaleIn(reply: AuthReply): boolean {
    return !!this.#request && !!unlessItThrows(() => this.#options.isCsrfRefused?.(reply));
  }

  /** Takes over an earlier page's token at the start, and drops the note when a period ends. */
  #follow(): void {
    const period = this.#period();
    const isFirst = this.#seenPeriod === undefined;
    if (this.#state.status === 'restoring') return;
    if (period === this.#seenPeriod) return this.#fetchAhead();
    this.#seenPeriod = this.#preparedPeriod = period;
    this.#note.isFor(this.#state.latest, (isCurrent) => {
      if (!isCurrent) this.#note.remove();
      else if (isFirst && !this.#fetched) {
        this.#fetched = { period };
        this.#kept = this.#inCookie();
      }
      this.#preparedPeriod = undefined;
      this.#fetchAhead();
    });
  }

  /** So that no write of a session has to wait, in this page or the next. A cookie may come late. */
  #fetchAhead(): void {
    const period = this.#period();
    if (period === this.#preparedPeriod || !this.#state.hasLiveSession || !this.#inCookie()) return;
    this.#preparedPeriod = period;
    void this.fetchIfNeeded();
  }

  #token(call?: CallName): string | undefined {
    return this.#inCookie(call) ?? this.#fetched?.token;
  }

  #inCookie(call?: CallName): string | undefined {
    return csrfTokenInCookie(this.#env, this.#options, call);
  }

  /** Names the present session, or the time after one. For its logout, a session still lasts. */
  #period(call?: CallName): string {
    const { id = '', ended } = this.#state.latest ?? {};
    return ended && call !== 'logout' ? `after ${id}` : id;
  }

  async #ask(call?: CallName): Promise<void> {
    const period = this.#period(call);
    const issued = await this.#request?.();
    if (!issued) return;
    if (period !== this.#period(call)) return this.#ask(call);
    this.#isFromPage = issued.isInPage && !this.#inCookie();
    this.#fetched = { token: issued.token, period };
    if (this.isKept) this.#kept = undefined;
    // Until its logout has reached the server, a token is still that of the session that has ended.
    if (this.#inCookie() && call !== 'logout') this.#note.write(this.#state.latest);
  }
}

function carries(added: Authorization | undefined, token: string | undefined): boolean {
  return !!added?.headers.some(([, value]) => value === token);
}
