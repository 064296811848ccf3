import * as http from '@angular/common/http';
import { HttpContextToken, type HttpInterceptorFn } from '@angular/common/http';
import { inject, type Provider } from '@angular/core';
import { badConfig } from '../../core/auth-error';

/**
 * An interceptor for one request, to run after all of the app's. There it sees the request as the
 * server will, and the reply before any code of the app can change or swallow it.
 */
export const RUN_LAST = /* @__PURE__ */ new HttpContextToken<HttpInterceptorFn | undefined>(
  () => undefined,
);

export const lastInterceptor: HttpInterceptorFn = (request, next) => {
  const interceptor = request.context.has(RUN_LAST) && request.context.get(RUN_LAST);
  return interceptor ? interceptor(request, next) : next(request);
};

/**
 * Angular has no public way to run last: an `HttpBackend` of ours would be replaced by the app's
 * next `provideHttpClient`. So this uses the token that Angular has for its own transfer cache.
 * Should that go, `RUN_LAST` does nothing, and replies are judged where `authInterceptor` stands.
 */
export function provideLastInterceptor(interceptor: HttpInterceptorFn): Provider {
  const token: unknown = http.ɵHTTP_ROOT_INTERCEPTOR_FNS;
  return token ? { provide: token, useValue: interceptor, multi: true } : [];
}

/** For a feature that would otherwise do nothing, without a word. Needs an injection context. */
export function requireLastInterceptor(feature: string): void {
  if (!hasLastInterceptor()) {
    throw badConfig(`${feature} does not work on this version of Angular. Update ngx-jwt-session`);
  }
}

/** Needs an injection context. */
export function hasLastInterceptor(): boolean {
  const token = http.ɵHTTP_ROOT_INTERCEPTOR_FNS as
    typeof http.ɵHTTP_ROOT_INTERCEPTOR_FNS | undefined;
  return !!token && !!inject(token, { optional: true })?.includes(lastInterceptor);
}
