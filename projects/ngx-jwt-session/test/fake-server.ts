import { HttpErrorResponse, HttpHeaders, HttpResponse } from '@angular/common/http';
import type { HttpEvent, HttpRequest } from '@angular/common/http';
import { testToken } from 'ngx-jwt-session/testing';
import { Observable } from 'rxjs';

export interface Reply {
  status?: number;
  body?: any;
  headers?: Record<string, string>;
  /** Where the request was redirected to. */
  url?: string;
}

export interface Call {
  method: string;
  url: string;
  path: string;
  headers: HttpHeaders;
  token: string | undefined;
  body: any;
  request?: HttpRequest<unknown>;
  /** Of a call by `fetch`. */
  credentials?: string;
  omitsCookies: boolean;
  cancelled: boolean;
}

/** A strict server: each refresh token works once, and a second use revokes its family. */
export class FakeServer {
  calls: Call[] = [];
  reuses = 0;
  lifetimeS = 100;
  refreshLifetimeS?: number;
  /** The server's clock minus the device's. */
  clockOffsetMs = 0;
  sendsDate = false;
  opaque = false;
  wantsBearerAtLogout = false;
  roles: Record<string, string[]> = { alice: ['user'], bob: ['user', 'admin'] };
  /** Set to keep the refresh token here, as a browser's cookie jar would. */
  jar?: { value?: string; access?: string };
  /** The access token goes in the jar too, and replies hold none. */
  isCookieOnly = false;
  #serial = 0;
  #access = new Map<string, { user: string; exp: number }>();
  #refresh = new Map<string, { user: string; family: { live: boolean }; spent: boolean }>();
  #scripts = new Map<string, (Reply | ((call: Call) => Reply))[]>();
  #holds = new Map<string, Promise<void>[]>();

  to(path: string) {
    return this.calls.filter((call) => call.path === path);
  }

  /** The next calls to `path` get these replies, and have no other effect. */
  script(path: string, ...replies: (Reply | ((call: Call) => Reply))[]) {
    this.#scripts.set(path, [...(this.#scripts.get(path) ?? []), ...replies]);
  }

  /** The next call to `path` takes effect, but its reply waits for the returned function. */
  hold(path: string) {
    const { promise, resolve } = deferred();
    this.#holds.set(path, [...(this.#holds.get(path) ?? []), promise]);
    return resolve;
  }

  voidAccessTokens() {
    this.#access.clear();
  }

  revokeAll() {
    this.voidAccessTokens();
    this.#refresh.clear();
  }

  liveRefreshTokens() {
    return [...this.#refresh.values()].filter(({ spent, family }) => !spent && family.live).length;
  }

  userOf(token = '') {
    const grant = this.#access.get(token);
    return grant && grant.exp * 1000 > Date.now() + this.clockOffsetMs ? grant.user : undefined;
  }

  issue(user: string, family = { live: true }) {
    const iat = Math.floor((Date.now() + this.clockOffsetMs) / 1000);
    const exp = iat + this.lifetimeS;
    const jti = ++this.#serial;
    const claims = { sub: user, roles: this.roles[user], iat, exp, jti };
    const accessToken = this.opaque ? `access-${jti}` : testToken(claims);
    const refreshToken = this.refreshLifetimeS
      ? testToken({ jti, exp: iat + this.refreshLifetimeS })
      : `refresh-${jti}`;
    this.#access.set(accessToken, { user, exp });
    this.#refresh.set(refreshToken, { user, family, spent: false });
    return { accessToken, refreshToken };
  }

  /** Angular's `HttpBackend`. */
  handle(request: HttpRequest<unknown>) {
    return new Observable<HttpEvent<unknown>>((subscriber) => {
      const { method, urlWithParams } = request;
      const text = request.serializeBody();
      const call = this.#record(
        method,
        urlWithParams,
        request.headers,
        text,
        request.credentials,
        request,
      );
      let isDone = false;
      this.#answer(call).then(({ status = 200, body = null, headers, url = call.url }) => {
        isDone = true;
        const init = { status, url, headers: new HttpHeaders(headers) };
        const isOk = status >= 200 && status < 300;
        // As Angular does with text where JSON was asked for.
        if (isOk && typeof body === 'string' && request.responseType === 'json') {
          subscriber.error(new HttpErrorResponse({ ...init, error: new SyntaxError('No JSON') }));
        } else if (isOk) subscriber.next(new HttpResponse({ ...init, body }));
        else subscriber.error(new HttpErrorResponse({ ...init, error: body }));
        subscriber.complete();
      });
      return () => (call.cancelled = !isDone);
    });
  }

  /** For Apollo's own links, and to stand in for the browser's. */
  fetch = async (input, init?) => {
    const sent = new Request(input, init);
    const body = await sent.text();
    const call = this.#record(
      sent.method,
      sent.url,
      new HttpHeaders(sent.headers),
      body,
      sent.credentials,
    );
    const reply = await this.#answer(Object.assign(call, { credentials: sent.credentials }));
    sent.signal.throwIfAborted();
    if (reply.status === 0) throw new TypeError('Failed to fetch');
    const isStream = reply.body instanceof ReadableStream;
    return new Response(isStream ? reply.body : JSON.stringify(reply.body), reply);
  };

  #record(method, url, headers: HttpHeaders, text, credentials, request?) {
    const path = URL.parse(url, location.href)?.pathname ?? url;
    const omitsCookies = credentials === 'omit';
    const cookie = omitsCookies ? undefined : this.jar?.access;
    const token = headers.get('Authorization')?.replace(/^(Bearer|DPoP) /, '') ?? cookie;
    const body = /^[[{]/.test(text) ? JSON.parse(text) : text;
    const call = {
      method,
      url,
      path,
      headers,
      token,
      body,
      request,
      omitsCookies,
      cancelled: false,
    };
    this.calls.push(call);
    return call;
  }

  async #answer(call: Call): Promise<Reply> {
    const script = this.#scripts.get(call.path)?.shift();
    const reply = typeof script === 'function' ? script(call) : (script ?? this.#serve(call));
    const date = new Date(Date.now() + this.clockOffsetMs).toUTCString();
    await this.#holds.get(call.path)?.shift();
    if (this.jar && reply.body?.refreshToken) {
      this.jar.value = reply.body.refreshToken;
      const { accessToken } = reply.body;
      if (this.isCookieOnly) this.jar.access = accessToken;
      reply.body = this.isCookieOnly ? { ok: true } : { accessToken };
    }
    return { ...reply, headers: { ...(this.sendsDate && { Date: date }), ...reply.headers } };
  }

  #serve({ path, body, token }: Call): Reply {
    const user = this.userOf(token);
    const grant = this.#refresh.get(this.jar ? this.jar.value : body?.refreshToken);
    switch (path) {
      case '/api/login':
        return body.password === 'right-horse'
          ? { body: this.issue(body.username) }
          : { status: 401, body: { message: 'Wrong password' } };
      case '/api/refresh':
        if (grant?.spent) {
          this.reuses++;
          grant.family.live = false;
        }
        if (!grant?.family.live) return { status: 401 };
        grant.spent = true;
        return { body: this.issue(grant.user, grant.family) };
      case '/api/logout':
        if (this.wantsBearerAtLogout && !user) return { status: 401 };
        // Only this token, so that a successor left alive would show.
        if (grant) grant.spent = true;
        if (this.jar) this.jar.value = this.jar.access = undefined;
        return { status: 204 };
      case '/api/user':
        return user ? { body: { name: user, permissions: this.roles[user] } } : { status: 401 };
      case '/api/public':
        return { body: { user: user ?? null } };
      case '/graphql': {
        const execute = ({ query }) => {
          const field = query.match(/{\s*(\w+)/)[1];
          return user || field === 'news'
            ? { data: { [field]: `${field} for ${user ?? 'anyone'}` } }
            : { errors: [{ message: 'No', extensions: { code: 'UNAUTHENTICATED' } }] };
        };
        return { body: Array.isArray(body) ? body.map(execute) : execute(body) };
      }
      default:
        return user ? { body: { user } } : { status: 401 };
    }
  }
}

export function deferred<T = void>() {
  let resolve!: (value: T) => void;
  const promise = new Promise<T>((done) => (resolve = done));
  return { promise, resolve };
}

export function redirectTo(url: string): Reply {
  return { url, body: '<!doctype html>', headers: { 'Content-Type': 'text/html' } };
}
