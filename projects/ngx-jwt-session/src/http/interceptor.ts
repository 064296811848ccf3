import { HttpHeaders } from '@angular/common/http';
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
import type { Authorization } from '../core/active-session';
import type { RequestAuth, SendOn } from '../core/requests/request-adapter';
import { Advisor } from '../diagnostics/advisor';
import { adviseOnWaitingFile } from '../diagnostics/api-requests';
import { CHECK_FOR_LINK, copyOf, SKIP_AUTH } from '../platform/http/context';
import { RUN_LAST } from '../platform/http/last-interceptor';
import type { HttpEvents } from '../platform/http/replies';
import { injectRuntime, type Runtime } from '../runtime/runtime';
import { HttpAdapter } from './http-adapter';
import { ReplayAdapter } from './replay-adapter';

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
    : intercept(injectRuntime(), request, next);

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

function intercept(
  runtime: Runtime,
  request: HttpRequest<unknown>,
  next: HttpHandlerFn,
): HttpEvents {
  const { session } = runtime;
  const { url, context, method } = request;
  const isApi = runtime.isApiUrl(url);
  if (ngDevMode) inject(Advisor).interceptedContexts.add(context);
  if (!isApi) session.plugins.log?.withheld(url);
  // The Apollo link has added the token already, but cannot see whether the URL is the API's.
  if (context.has(CHECK_FOR_LINK)) return next(context.get(CHECK_FOR_LINK)!(request, isApi));
  // This interceptor may be registered twice. JSONP is a script tag, which cannot have headers.
  if (!isApi || context.has(RUN_LAST) || method === 'JSONP') return next(request);
  return session.requests.send(
    session.requests.currentUserSession(),
    new AppRequest(runtime, request, next),
  );
}

/** A request as the app made it, which has yet to get its token. */
class AppRequest extends HttpAdapter {
  isLeftAlone(tokenHeader: string): boolean {
    return this.request.headers.has(tokenHeader);
  }

  override dispatch(auth: RequestAuth, sendOn: SendOn, waitedMs?: number): HttpEvents {
    if (ngDevMode && waitedMs !== undefined) {
      const { method, url } = this.request;
      adviseOnWaitingFile(this.runtime.injector.get(Advisor), method, url);
    }
    return super.dispatch(auth, sendOn, waitedMs);
  }

  protected authorize(auth: RequestAuth, sendOn: SendOn): HttpRequest<unknown> {
    const { runtime, request } = this;
    const { added, whyNoToken } = auth;
    if (!added && !whyNoToken) return request;
    // `lastInterceptor` runs this after the app's interceptors, where it sees the server's own reply.
    const context = copyOf(request.context).set(RUN_LAST, (final, next) =>
      sendOn(new ReplayAdapter(runtime, final, next, auth)),
    );
    if (!added) return request.clone({ context });
    const headers = request.headers.keys().length
      ? withAdded(request.headers, added)
      : headersOf(runtime, added);
    const { withCredentials } = added;
    // Angular keeps a reply out of the transfer cache only for the header names that it knows.
    return request.clone({ headers, context, withCredentials, transferCache: false });
  }
}

/** A header that the caller has set stays as it is. */
function withAdded(own: HttpHeaders, { headers }: Authorization): HttpHeaders {
  return headers.reduce((all, [name, value]) => (own.has(name) ? all : all.set(name, value)), own);
}

/**
 * Most requests have no header of their own. `HttpHeaders` are immutable, so those can share one.
 */
function headersOf({ httpHeaders }: Runtime, added: Authorization): HttpHeaders {
  let headers = httpHeaders.get(added);
  if (!headers) httpHeaders.set(added, (headers = withAdded(new HttpHeaders(), added)));
  return headers;
}
