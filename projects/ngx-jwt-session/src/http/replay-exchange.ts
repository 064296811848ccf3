import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import type { ActiveSession } from '../core/active-session';
import type { AuthBackend } from '../core/backend';
import { HttpExchange, replaceInHeaders } from './http-exchange';

/**
 * A request that has its token and has passed the app's interceptors. A replay from here changes
 * only the credentials, so those interceptors see one request and one reply.
 */
export class ReplayExchange extends HttpExchange {
  /** The credentials that are on `request`. */
  readonly #first?: ActiveSession;

  constructor(
    backend: AuthBackend,
    request: HttpRequest<unknown>,
    next: HttpHandlerFn,
    first: ActiveSession | undefined,
  ) {
    super(backend, request, next);
    this.#first = first;
  }

  protected authorize(active: ActiveSession | undefined): HttpRequest<unknown> {
    const first = this.#first;
    let { request } = this;
    if (!active || !first || active === first) return request;
    const firstHeaders = new Map(first.headers);
    for (const [name, value] of active.headers) {
      // The app's interceptors may have removed a header, or given it a value of their own.
      if (request.headers.get(name) === firstHeaders.get(name)) {
        request = request.clone({ setHeaders: { [name]: value } });
      }
    }
    // They may also have changed the scheme, or copied the token to another header.
    return replaceInHeaders(request, first.record.accessToken, active.record.accessToken);
  }
}
