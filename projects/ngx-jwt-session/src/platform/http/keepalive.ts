import { FetchBackend, HttpBackend, HttpXhrBackend } from '@angular/common/http';
import type { HttpHandlerFn } from '@angular/common/http';
import { runInInjectionContext, type Injector } from '@angular/core';

/** Browsers fail a `keepalive` request when such requests add up to over 64 KiB. */
const LARGEST_BODY = 32_768;

/**
 * Turns a handler into one whose requests go on after the page is left. XHR cannot do that, so in
 * its place they go by `fetch`. Any other backend, a test's or a native one, still gets them.
 */
export function keepaliveSender(injector: Injector): (next: HttpHandlerFn) => HttpHandlerFn {
  let fetchBackend: FetchBackend | undefined;
  return (next) => (request) => {
    const keepalive = String(request.serializeBody()).length <= LARGEST_BODY;
    const kept = request.clone({ keepalive });
    if (injector.get(HttpBackend).constructor !== HttpXhrBackend) return next(kept);
    fetchBackend ??= runInInjectionContext(injector, () => new FetchBackend());
    return fetchBackend.handle(kept);
  };
}
