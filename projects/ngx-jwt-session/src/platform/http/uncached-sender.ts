import { FetchBackend, HttpBackend } from '@angular/common/http';
import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import { inject } from '@angular/core';
import type { ServerCall } from '../../core/ports';
import { isReadMethod, type HttpEvents } from './replies';

/** Browsers fail a `keepalive` request when such requests add up to over 64 KiB. */
const LARGEST_BODY = 32_768;

type CallSender = (
  request: HttpRequest<unknown>,
  next: HttpHandlerFn,
  call: ServerCall,
) => HttpEvents;

/**
 * The last step of the library's own calls. It takes them past every cache, and keeps those going
 * that have to outlive the page. XHR can do neither, so in its place such calls go by `fetch`. Any
 * other backend, a test's or a native one, still gets them. Call the sender in an injection context.
 */
export function uncachedSender(): CallSender {
  let fetchBackend: FetchBackend | undefined;
  return (request, next, { outlivesPage }) => {
    const isRead = isReadMethod(request.method);
    const isXhr = isXhrBackend(inject(HttpBackend));
    // No cache answers a POST or a DELETE.
    if (isXhr && !isRead && !outlivesPage) return next(request);
    // A service worker pays no heed to `cache`. Angular's knows this name, and any other one has no
    // entry for a URL that is new each time. A header would need the server's leave under CORS.
    const isBehindWorker = isRead && globalThis.navigator?.serviceWorker?.controller;
    const uncached = request.clone({
      cache: 'no-store',
      keepalive: outlivesPage && String(request.serializeBody()).length <= LARGEST_BODY,
      setParams: isBehindWorker ? { 'ngsw-bypass': String(Math.random()) } : undefined,
    });
    if (!isXhr) return next(uncached);
    fetchBackend ??= new FetchBackend();
    return fetchBackend.handle(uncached);
  };
}

/**
 * Whether this is Angular's `HttpXhrBackend` itself, and no class derived from another. To import
 * that class would put it into the bundles of apps that use `fetch`.
 */
export function isXhrBackend(backend: HttpBackend): boolean {
  return 'xhrFactory' in backend && !Object.getPrototypeOf(backend.constructor).prototype;
}
