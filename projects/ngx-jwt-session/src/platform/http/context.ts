import { HttpContext, HttpContextToken } from '@angular/common/http';

/**
 * Sends a request as it is: no token, no waiting, no refresh.
 *
 * @example
 * http.get('/config.json', { context: new HttpContext().set(SKIP_AUTH, true) });
 */
export const SKIP_AUTH = /* @__PURE__ */ new HttpContextToken<boolean>(() => false);

/** Marks a request that the Apollo link has handled, with the names of the headers that it set. */
export const LINK_HEADERS = /* @__PURE__ */ new HttpContextToken<readonly string[]>(() => []);

/** A context is mutable, and an app may use one for many requests. So we add only to a copy. */
export function copyOf(context: HttpContext | undefined): HttpContext {
  const copy = new HttpContext();
  for (const token of context?.keys() ?? []) copy.set(token, context!.get(token));
  return copy;
}
