import { HttpErrorResponse, HttpResponse } from '@angular/common/http';
import type {
  HttpEvent,
  HttpHandler,
  HttpHandlerFn,
  HttpInterceptor,
  HttpInterceptorFn,
  HttpRequest,
} from '@angular/common/http';
import { inject, Injectable, Injector, runInInjectionContext } from '@angular/core';
import type { Observable } from 'rxjs';
import type { ActiveSession } from '../session/active-session';
import type { AuthError } from '../session/auth-error';
import type { AuthBackend, AuthReply } from '../session/backend';
import { afterRestore, isOwnerUnknown, send, type Exchange, type Verdict } from '../session/send';
import { RUNTIME, type Runtime } from '../setup/runtime';
import { LINK_HEADERS, SKIP_AUTH } from './context';
import { replyOf } from './transport';

type Events = Observable<HttpEvent<unknown>>;

/**
 * Adds a fresh token to requests for the `apiUrls`, and replays one that the server rejects. List
 * it after any interceptor that changes URLs.
 *
 * @example
 * provideHttpClient(withInterceptors([authInterceptor]))
 */
export const authInterceptor: HttpInterceptorFn = (request, next) =>
  request.context.has(SKIP_AUTH) && request.context.get(SKIP_AUTH)
    ? next(request)
    : intercept(inject(RUNTIME), request, next);

/** `authInterceptor` for `HTTP_INTERCEPTORS`. Not needed with `AuthModule`. */
@Injectable({ providedIn: 'root' })
export class AuthInterceptor implements HttpInterceptor {
  readonly #injector = inject(Injector);

  intercept(request: HttpRequest<unknown>, next: HttpHandler): Observable<HttpEvent<unknown>> {
    return runInInjectionContext(this.#injector, () =>
      authInterceptor(request, (sent) => next.handle(sent)),
    );
  }
}

function intercept(runtime: Runtime, request: HttpRequest<unknown>, next: HttpHandlerFn): Events {
  const { session } = runtime;
  const isApi = runtime.isApiUrl(request.url);
  if (!isApi) session.env.log?.(`no token for ${request.url.split(/[?#]/)[0]}: not in apiUrls`);
  if (request.context.has(LINK_HEADERS)) return next(checkedForLink(request, isApi));
  if (!isApi) return next(request);
  if (isOwnerUnknown(session)) {
    return afterRestore(session, () => intercept(runtime, request, next));
  }
  const { active } = session.state;
  // The header is there if the caller set it, or if this interceptor is registered twice.
  if (!active || request.headers.has(active.tokenHeader)) return next(request);
  return send(session, active.record.id, new HttpExchange(session.env.backend, request, next));
}

/** The link cannot see the URL that the next link posts to. Here it is known. */
function checkedForLink(request: HttpRequest<unknown>, isApi: boolean): HttpRequest<unknown> {
  const names = request.context.get(LINK_HEADERS);
  if (!names.length) return request;
  const headers = isApi
    ? undefined
    : names.reduce((all, name) => all.delete(name), request.headers);
  return request.clone({ headers, transferCache: false });
}

class HttpExchange implements Exchange<HttpEvent<unknown>> {
  readonly #backend: AuthBackend;
  readonly #request: HttpRequest<unknown>;
  readonly #next: HttpHandlerFn;

  constructor(backend: AuthBackend, request: HttpRequest<unknown>, next: HttpHandlerFn) {
    this.#backend = backend;
    this.#request = request;
    this.#next = next;
  }

  isRead(): boolean {
    return /^(GET|HEAD|QUERY)$/.test(this.#request.method);
  }

  dispatch(active: ActiveSession | undefined): Events {
    const request = this.#request;
    if (!active) return this.#next(request);
    let { headers } = request;
    for (const [name, value] of active.headers) {
      if (!request.headers.has(name)) headers = headers.set(name, value);
    }
    // Angular keeps a reply out of the transfer cache only for the header names that it knows.
    return this.#next(request.clone({ headers, transferCache: false }));
  }

  judge(outcome: unknown, isError: boolean): Verdict {
    const reply = isError && this.replyOf(outcome);
    return reply && this.#backend.isRejected(reply) ? 'rejected' : 'accepted';
  }

  replyOf(outcome: unknown): AuthReply | undefined {
    const isReply = outcome instanceof HttpResponse || outcome instanceof HttpErrorResponse;
    return isReply ? replyOf(outcome) : undefined;
  }

  toError(error: AuthError): HttpErrorResponse {
    const status = error.code === 'unavailable' ? 0 : 401;
    return new HttpErrorResponse({ error, status, url: this.#request.urlWithParams });
  }
}
