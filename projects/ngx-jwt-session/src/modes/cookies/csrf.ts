import { ignore } from '../../core/auth-error';
import type { AuthReply } from '../../core/backend';
import type { Environment } from '../../core/environment';
import type { SessionParts } from '../../core/flows/mode-flows';
import type { CallName } from '../../core/ports';
import type { StateMachine } from '../../core/state-machine';
import type { SessionId } from '../../core/tabs/record';
import { isObject, unlessItThrows } from '../../core/unknown-data';

export interface CsrfOptions {
  /** The header in which the server wants a CSRF token on writes. Default: `X-XSRF-TOKEN`. */
  readonly csrfHeader?: string;
  /** The readable cookie that holds that token. Default: `XSRF-TOKEN`. */
  readonly csrfCookie?: string;
  /** The cookie that holds it for the refresh and the logout, if that is another. */
  readonly refreshCsrfCookie?: string;
  /** A GET of this makes the server issue a token: in the cookie, or else in its reply. */
  readonly csrfUrl?: string;
  /** Whether a reply turns a request down for its CSRF token. The default knows the usual ones. */
  isCsrfRefused?(reply: AuthReply): boolean;
}

export const DEFAULT_CSRF_HEADER = 'X-XSRF-TOKEN';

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

/** Has the server issue a token. Undefined in an outage. One that came in a cookie is not named. */
export type RequestCsrfToken = () => Promise<{ token?: string; isInPage: boolean } | undefined>;

/** The server's CSRF token: where it is now, and how to get a new one. */
export class CsrfToken {
  /** The latest token came in a web page's `<meta>`, which is Rails's way. */
  isFromPage = false;
  readonly #env: Environment;
  readonly #state: StateMachine;
  readonly #options: CsrfOptions;
  readonly #request?: RequestCsrfToken;
  /** A token that came in a reply. Servers change it at a login and a logout, in whichever tab. */
  #fromReply?: { readonly token?: string; readonly sessionId?: SessionId };
  #renewing?: Promise<void>;

  constructor({ env, state }: SessionParts, options: CsrfOptions, request?: RequestCsrfToken) {
    this.#env = env;
    this.#state = state;
    this.#options = options;
    this.#request = request;
  }

  /** The header with the present token, or nothing if there is none. */
  headers(call?: CallName): Record<string, string> {
    const { csrfHeader } = this.#options;
    const token = this.#inCookie(call) ?? this.#fromReply?.token;
    return csrfHeader && token ? { [csrfHeader]: token } : {};
  }

  /** Starts to get a token if none is at hand for the present session, and returns that promise. */
  whenAtHand(call?: CallName): Promise<void> | undefined {
    const isCurrent = this.#fromReply && this.#fromReply.sessionId === this.#state.latest?.id;
    return !this.#options.csrfUrl || this.#inCookie(call) || isCurrent ? undefined : this.renew();
  }

  /** Drops a token that came in a reply, as the server has just changed its session. */
  forget(): void {
    this.#fromReply = undefined;
  }

  /** Whether a new token can be had, and would mend this reply. */
  isStaleIn(reply: AuthReply): boolean {
    return !!this.#options.csrfUrl && !!unlessItThrows(() => this.#options.isCsrfRefused?.(reply));
  }

  /** All callers share one request. If that fails, theirs go without, and the server decides. */
  renew(): Promise<void> {
    return (this.#renewing ??= this.#ask()
      .catch(ignore)
      .finally(() => (this.#renewing = undefined)));
  }

  #inCookie(call?: CallName): string | undefined {
    const { csrfCookie, refreshCsrfCookie = csrfCookie } = this.#options;
    const name = call === 'refresh' || call === 'logout' ? refreshCsrfCookie : csrfCookie;
    return (name && this.#env.cookies.get(name)) || undefined;
  }

  async #ask(): Promise<void> {
    const sessionId = this.#state.latest?.id;
    const issued = await this.#request?.();
    if (!issued) return;
    const { token, isInPage } = issued;
    this.isFromPage = isInPage && !this.#inCookie();
    if (token) this.#fromReply = { token, sessionId };
  }
}
