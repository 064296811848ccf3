import { Observable } from 'rxjs';
import { testToken } from '../../src/testing/test-token';
import type { Page, World } from '../world';
import { hasOnlyCookies, usesCookies, type Setup } from './setup';

export const BASE_URL = 'https://app.test/';

/** One login, as the server knows it. */
export interface Grant {
  /** Who it is for: a name and a tenant. */
  person: string;
  isLive: boolean;
  /** Set if no `login()` made it: the browser came back from another site with its cookie. */
  cameFromOutside?: boolean;
  /** Devise ignores the logout of a remembered user until another request has signed them in. */
  ignoresLogout?: boolean;
  /** The app got only an access token for it, as for an admin's "view as". */
  hasNoRefreshToken?: boolean;
  /** The server has moved the user to another tenant, for which the next refresh gives tokens. */
  movedTo?: Grant;
  /** It is such a tenant's. Nothing in its tokens shows the change. */
  isSilent?: boolean;
  /** The app's `refresh()` has come back with it, so the user has to follow. */
  wasRefreshedByApp?: boolean;
}

/** An access token, or the cookies of a login. */
export interface Key {
  grant: Grant;
  serial: number;
  isRefreshed?: boolean;
  /** A tab or a worker has received the successor of its refresh token. */
  isSpent?: boolean;
}

export interface Call {
  url: string;
  method?: string;
  body?: any;
  headers?: Record<string, string>;
  withoutCookies?: boolean;
}

interface Answer {
  status: number;
  body?: any;
  /** Where it was redirected to. */
  url?: string;
  /** The new cookies. Null clears them. */
  cookie?: Key | null;
}

const PAGE = '<!doctype html>';
const NO_ROUTE = { message: 'No such route' };

/** A server and the browser's cookies for it, behind a network whose every leg is a step. */
export class Site {
  grants: Grant[] = [];
  cookie?: Key;
  roles: Record<string, string[]> = {};
  /** How the user's URL behaves. */
  userUrl: 'up' | 'down' | 'odd' | 'hanging' = 'up';
  /** It has turned down a token that came from a refresh, which looks like a session that is gone. */
  hasVoidedRefresh = false;
  /** For a time, the server knew nobody. */
  hasLostCookie = false;
  refusesLogouts = false;
  csrfCookie?: string;
  requestCount = 0;
  voidCount = 0;
  /** For the oracle. `key` is what the call went with. */
  onSend?: (page: Page, call: Call, key?: Key) => void;
  onReply?: (page: Page, call: Call, status: number, key?: Key) => void;
  #keys = new Map<string, Key>();
  #serial = 0;
  #voidedAt = 0;
  #csrf = 0;

  constructor(
    readonly world: World,
    readonly setup: Setup,
  ) {}

  begin(person: string, cameFromOutside = false): Key {
    this.grants.push({ person, isLive: true, cameFromOutside });
    this.changeCsrf();
    return { grant: this.grants.at(-1)!, serial: ++this.#serial };
  }

  reissue(grant: Grant): Key {
    return { grant, serial: ++this.#serial };
  }

  dropCookie() {
    this.hasLostCookie ||= !!this.cookie;
    this.cookie = undefined;
  }

  voidAccessTokens() {
    this.#voidedAt = this.#serial;
    this.voidCount++;
  }

  changeCsrf() {
    this.#csrf++;
  }

  rolesOf(person: string) {
    return this.roles[person] ?? ['user'];
  }

  keyOf(token?: string) {
    return this.#keys.get(token?.replace(/^(Bearer|DPoP) /, '') ?? '');
  }

  tokensFor(key: Key) {
    // The claims name the user, but not the tenant.
    const claims = { sub: key.grant.person.split('@')[0], jti: key.serial };
    const accessToken = this.setup.isOpaque ? `access-${key.serial}` : testToken(claims);
    const refreshToken = `refresh-${key.serial}`;
    this.#keys.set(accessToken, key).set(refreshToken, key);
    return { accessToken, refreshToken };
  }

  send(page: Page, call: Call) {
    return new Observable<any>((subscriber) => {
      const key = this.#keyIn(call);
      const askedUrl = new URL(call.url, BASE_URL).href;
      this.requestCount++;
      this.onSend?.(page, call, key);
      const deliver = ({ status, body = null, url = askedUrl, cookie }: Answer) => {
        if (subscriber.closed || !page.isOpen) return;
        if (cookie !== undefined && usesCookies(this.setup)) this.cookie = cookie ?? undefined;
        if (status && status !== 419 && status !== 503) this.#setCsrfCookie(call, status);
        if (call.url === 'refresh' && status === 200) key!.isSpent = true;
        this.onReply?.(page, call, status, cookie ?? key);
        subscriber.next({ status, body, url, askedUrl, header: () => null });
        subscriber.complete();
      };
      const arrive = () => {
        if (call.url === 'me' && this.userUrl === 'hanging') return;
        const answer = this.#serve(call, key);
        const run = () => deliver(answer);
        this.world.steps.push({ lane: run, run, fail: () => deliver({ status: 0 }) });
      };
      this.world.steps.push({ lane: arrive, run: arrive, fail: () => deliver({ status: 503 }) });
    });
  }

  #keyIn({ url, body, headers, withoutCookies }: Call) {
    if (withoutCookies) return undefined;
    const isOwnCall = ['login', 'refresh', 'logout'].includes(url);
    if (hasOnlyCookies(this.setup) || (usesCookies(this.setup) && isOwnCall)) return this.cookie;
    return this.keyOf(isOwnCall ? body?.refreshToken : headers?.['Authorization']);
  }

  #setCsrfCookie({ url }: Call, status: number) {
    const { framework } = this.setup;
    const isIssued = url === 'csrf' || (url === 'login' && status === 200);
    if (framework === 'laravel' || (framework === 'django' && isIssued)) {
      this.csrfCookie = String(this.#csrf);
    }
  }

  #serve(call: Call, key?: Key): Answer {
    const { url, method = 'POST' } = call;
    const { framework, mode } = this.setup;
    if (url === 'csrf') {
      return { status: 200, body: `<html><meta name="csrf-token" content="${this.#csrf}">` };
    }
    const refusal = CSRF_REFUSALS[framework];
    const hasCsrfToken = call.headers?.['X-XSRF-TOKEN'] === String(this.#csrf);
    if (refusal && method !== 'GET' && !hasCsrfToken) return refusal;
    if (url === 'login') return this.#logIn(call.body, key);
    if (url === 'logout') return this.#logOut(key);
    if (url === 'me' && this.userUrl === 'down') return { status: 503 };
    if (url === 'me' && this.userUrl === 'odd') return { status: 404, body: NO_ROUTE };
    if (!key?.grant.isLive) return url === 'me' ? this.#nobody() : this.#rejection();
    if (url === 'refresh') {
      return this.#issue({ ...this.reissue(key.grant.movedTo ?? key.grant), isRefreshed: true });
    }
    if (this.setup.dpop && !call.headers?.['Authorization'].startsWith('DPoP ')) {
      return this.#rejection();
    }
    if (key.serial <= this.#voidedAt && mode !== 'a server session') {
      this.hasVoidedRefresh ||= url === 'me' && !!key.isRefreshed;
      return this.#rejection();
    }
    key.grant.ignoresLogout = false;
    const { person } = key.grant;
    if (url === 'me') return { status: 200, body: { person, permissions: this.rolesOf(person) } };
    // Some servers say of a missing permission what they say of a missing session.
    return url === 'forbidden' ? this.#rejection() : { status: 200, body: key.grant };
  }

  #rejection(): Answer {
    const { framework } = this.setup;
    if (framework === 'passport') return redirectTo('sign-in');
    return { status: framework === 'django' ? 403 : 401, body: { detail: 'No' } };
  }

  #nobody(): Answer {
    const saysSoPolitely = this.setup.framework === 'json' && this.setup.isOpaque;
    return saysSoPolitely ? { status: 200, body: { user: null } } : this.#rejection();
  }

  #logIn({ person, password }, key?: Key): Answer {
    const { framework } = this.setup;
    if (key?.grant.isLive && framework === 'devise') return { status: 201, body: {} };
    if (key?.grant.isLive && framework === 'laravel') return redirectTo('home');
    if (password !== 'right') {
      if (framework === 'django') return { status: 200, body: PAGE };
      return framework === 'json' || framework === 'devise'
        ? { status: 401 }
        : redirectTo('sign-in');
    }
    const cookie = this.begin(person);
    if (framework === 'json') return this.#issue(cookie);
    return { ...(framework === 'devise' ? { status: 201, body: {} } : redirectTo('home')), cookie };
  }

  #logOut(key?: Key): Answer {
    if (this.refusesLogouts) return { status: 403, body: { detail: 'No' } };
    if (key?.grant.ignoresLogout) return { status: 204 };
    if (key) key.grant.isLive = false;
    this.changeCsrf();
    const redirects = ['passport', 'laravel'].includes(this.setup.framework);
    return { ...(redirects ? redirectTo('home') : { status: 204 }), cookie: null };
  }

  #issue(key: Key): Answer {
    const type = this.setup.dpop ? 'DPoP' : 'Bearer';
    return { status: 200, body: { ...this.tokensFor(key), token_type: type }, cookie: key };
  }
}

const CSRF_REFUSALS = {
  django: { status: 403, body: { detail: 'CSRF Failed: CSRF token missing or incorrect.' } },
  laravel: { status: 419, body: { message: 'CSRF token mismatch.' } },
  devise: { status: 422, body: { status: 422, error: 'Unprocessable Entity' } },
};

function redirectTo(path: string): Answer {
  return { status: 200, body: PAGE, url: BASE_URL + path };
}
