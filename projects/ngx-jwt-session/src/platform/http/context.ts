import { HttpContext, HttpContextToken, type HttpRequest } from '@angular/common/http';
import { ignore } from '../../core/auth-error';
import type { CallName } from '../../core/ports';

/**
 * Sends a request as it is: no token, no waiting, no refresh.
 *
 * @example
 * http.get('/config.json', { context: new HttpContext().set(SKIP_AUTH, true) });
 */
export const SKIP_AUTH = /* @__PURE__ */ new HttpContextToken<boolean>(() => false);

/**
 * Marks a request that the Apollo link has handled. The link cannot see the URL that the next link
 * posts to, so the interceptor calls this with whether that is inside `apiUrls`.
 */
export const CHECK_FOR_LINK = /* @__PURE__ */ new HttpContextToken<
  ((request: HttpRequest<unknown>, isApi: boolean) => HttpRequest<unknown>) | undefined
>(ignore);

/** Among the options of `fetch`: what the link has added to the request. */
export const ADDED_BY_LINK_OPTION = /* @__PURE__ */ Symbol();

/** On a `Response`: `authFetch` has taken that off again, as the URL was outside `apiUrls`. */
export const FROM_OUTSIDE = /* @__PURE__ */ Symbol();

/**
 * Names the call on each request that the library makes for itself, and is null on all others.
 *
 * @example
 * if (request.context.get(AUTH_CALL)) return next(request); // first line of an error interceptor
 */
export const AUTH_CALL = /* @__PURE__ */ new HttpContextToken<CallName | null>(() => null);

/** A context is mutable, and an app may use one for many requests. So we add only to a copy. */
export function copyOf(context: HttpContext | undefined): HttpContext {
  const copy = new HttpContext();
  for (const token of context?.keys() ?? []) copy.set(token, context!.get(token));
  return copy;
}
