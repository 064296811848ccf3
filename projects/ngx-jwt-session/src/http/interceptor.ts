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
import type { ActiveSession } from '../core/active-session';
import { currentOwner, send, sendOn, type Delivery } from '../core/flows/send';
import { copyOf, LINK_HEADERS, SKIP_AUTH } from '../platform/http/context';
import { RUN_LAST } from '../platform/http/last-interceptor';
import type { HttpEvents } from '../platform/http/replies';
import { RUNTIME, type Runtime } from '../runtime/runtime';
import { HttpExchange } from './http-exchange';
import { ReplayExchange } from './replay-exchange';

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

function intercept(
  runtime: Runtime,
  request: HttpRequest<unknown>,
  next: HttpHandlerFn,
): HttpEvents {
  const { session } = runtime;
  const isApi = runtime.isApiUrl(request.url);
  if (!isApi) session.env.log?.(`no token for ${request.url.split(/[?#]/)[0]}: not in apiUrls`);
  if (request.context.has(LINK_HEADERS)) return next(checkedForLink(request, isApi));
  // A JSONP request is a script tag, which cannot have headers.
  const owner = isApi && request.method !== 'JSONP' && currentOwner(session);
  if (!owner) return next(request);
  return send(session, owner, new AppRequest(session.env.backend, request, next));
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

/** A request as the app made it, which has yet to get its token. */
class AppRequest extends HttpExchange {
  /** The header is also there if this interceptor is registered twice. */
  isLeftAlone(active: ActiveSession): boolean {
    return this.request.headers.has(active.tokenHeader);
  }

  protected authorize(active: ActiveSession | undefined, delivery: Delivery): HttpRequest<unknown> {
    const { request } = this;
    if (!active && !delivery.excuse) return request;
    const { backend } = delivery.session.env;
    const context = copyOf(request.context).set(RUN_LAST, (final, next) =>
      sendOn(delivery, new ReplayExchange(backend, final, next, active)),
    );
    if (!active) return request.clone({ context });
    let { headers } = request;
    for (const [name, value] of active.headers) {
      if (!request.headers.has(name)) headers = headers.set(name, value);
    }
    // Angular keeps a reply out of the transfer cache only for the header names that it knows.
    return request.clone({ headers, context, transferCache: false });
  }
}
