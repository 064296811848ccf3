import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import { runInInjectionContext } from '@angular/core';
import type { Pass } from '../core/flows/exchange';
import type { HttpHooks } from '../platform/http/http-hooks';
import type { Runtime } from '../runtime/runtime';
import { HttpExchange, replaceInHeaders } from './http-exchange';

/**
 * A request that has its token and has passed the app's interceptors. A replay from here changes
 * only the credentials, so those interceptors see one request and one reply.
 */
export class ReplayExchange extends HttpExchange {
  readonly #first: Pass;

  /** `first` is what `request` has been given. */
  constructor(runtime: Runtime, request: HttpRequest<unknown>, next: HttpHandlerFn, first: Pass) {
    const hooks: HttpHooks = runtime.session.env.hooks;
    // A backend may call `inject`, as it can without this library.
    super(runtime, request, (final) =>
      runInInjectionContext(runtime.injector, () => hooks.aroundSend?.(final, next) ?? next(final)),
    );
    this.#first = first;
  }

  protected authorize({ active, added }: Pass): HttpRequest<unknown> {
    let { request } = this;
    const first = this.#first;
    if (!added || added === first.added) return request;
    const firstHeaders = new Map(first.added?.headers);
    for (const [name, value] of added.headers) {
      // The app's interceptors may have removed a header, or given it a value of their own.
      const isStillOurs = request.headers.get(name) === firstHeaders.get(name);
      // A CSRF cookie may have come only with the refresh. Its header goes where the cookies go.
      const isNew = added.withCredentials && request.withCredentials && !request.headers.has(name);
      if (isStillOurs || isNew) request = request.clone({ setHeaders: { [name]: value } });
    }
    // They may also have changed the scheme, or copied the token to another header.
    return replaceInHeaders(request, first.active?.record.accessToken, active?.record.accessToken);
  }
}
