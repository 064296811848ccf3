import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import { runInInjectionContext } from '@angular/core';
import type { RequestAuth } from '../core/requests/request-adapter';
import { sendWithoutCookies } from '../platform/http/credentials';
import type { Runtime } from '../runtime/runtime';
import { HttpAdapter, replaceInHeaders } from './http-adapter';

/**
 * A request that has its token and has passed the app's interceptors. A replay from here changes
 * only the credentials, so those interceptors see one request and one reply.
 */
export class ReplayAdapter extends HttpAdapter {
  readonly #first: RequestAuth;

  /** `first` is what `request` has been given. */
  constructor(
    runtime: Runtime,
    request: HttpRequest<unknown>,
    next: HttpHandlerFn,
    first: RequestAuth,
  ) {
    const { plugins } = runtime.session;
    const network: HttpHandlerFn = first.added?.withoutCookies
      ? (final) => runInInjectionContext(runtime.injector, () => sendWithoutCookies(final, next))
      : next;
    // A backend may call `inject`, as it can without this library.
    super(runtime, request, (final) =>
      runInInjectionContext(runtime.injector, () => plugins.aroundSend(final, network)),
    );
    this.#first = first;
  }

  protected authorize({ active, added }: RequestAuth): HttpRequest<unknown> {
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
