import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import type { ActiveSession, Authorization } from '../core/active-session';
import type { Environment } from '../core/environment';
import { authorizationOf, type Delivery } from '../core/flows/send';
import { throughFeatures } from '../platform/http/http-hooks';
import { HttpExchange, replaceInHeaders } from './http-exchange';

/**
 * A request that has its token and has passed the app's interceptors. A replay from here changes
 * only the credentials, so those interceptors see one request and one reply.
 */
export class ReplayExchange extends HttpExchange {
  readonly #first?: ActiveSession;
  readonly #added?: Authorization;

  /** `first` is the session that `request` was authorized with, and `added` is what it got. */
  constructor(
    env: Environment,
    request: HttpRequest<unknown>,
    next: HttpHandlerFn,
    first: ActiveSession | undefined,
    added: Authorization | undefined,
  ) {
    super(env, request, throughFeatures(env.hooks, next));
    this.#first = first;
    this.#added = added;
  }

  protected authorize(
    active: ActiveSession | undefined,
    { session }: Delivery,
  ): HttpRequest<unknown> {
    let { request } = this;
    const current = active && authorizationOf(session, active, !this.isRead());
    if (!current || current === this.#added) return request;
    const added = new Map(this.#added?.headers);
    for (const [name, value] of current.headers) {
      // The app's interceptors may have removed a header, or given it a value of their own.
      const isStillOurs = request.headers.get(name) === added.get(name);
      // A CSRF cookie may have come only with the refresh. Its header goes where the cookies go.
      const isNew =
        current.withCredentials && request.withCredentials && !request.headers.has(name);
      if (isStillOurs || isNew) request = request.clone({ setHeaders: { [name]: value } });
    }
    // They may also have changed the scheme, or copied the token to another header.
    return replaceInHeaders(request, this.#first?.record.accessToken, active.record.accessToken);
  }
}
