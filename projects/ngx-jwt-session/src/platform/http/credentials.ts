import {
  FetchBackend,
  HttpBackend,
  type HttpHandlerFn,
  type HttpRequest,
} from '@angular/common/http';
import { inject } from '@angular/core';
import type { Authorization } from '../../core/active-session';
import type { HttpEvents } from './replies';
import { isXhrBackend } from './uncached-sender';

/** Takes the headers and the cookies that the library has `added` off a request again. */
export function withoutCredentials(
  request: HttpRequest<unknown>,
  added: Authorization,
): HttpRequest<unknown> {
  return request.clone({
    headers: added.headers.reduce((all, [name]) => all.delete(name), request.headers),
    withCredentials: request.withCredentials && !added.withCredentials,
  });
}

/**
 * XHR always sends the cookies of the page's origin, so `fetch` takes its place. Needs an injection
 * context.
 */
export function sendWithoutCookies(request: HttpRequest<unknown>, next: HttpHandlerFn): HttpEvents {
  const bare = request.clone({ withCredentials: false, credentials: 'omit' });
  return isXhrBackend(inject(HttpBackend)) ? new FetchBackend().handle(bare) : next(bare);
}

/** The `credentials` option of `fetch`, where the caller's own is not to stay. */
export function credentialsFor(added: Authorization): RequestCredentials | undefined {
  if (added.withoutCookies) return 'omit';
  return added.withCredentials ? 'include' : undefined;
}
