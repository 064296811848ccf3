/** A URL without its query, fragment, parameters and closing slash. */
export function pathOf(url: string): string {
  return url.replace(/\/?([?#;(].*)?$/s, '');
}

/**
 * Whether a page at `url` has come back to `callbackRoute` from a login. With OAuth's `error`
 * parameter, that login was cancelled or has failed.
 */
export function isBackFromLogin(url: string, callbackRoute: string): boolean {
  return pathOf(url) === pathOf(callbackRoute) && !/[?&#]error(=|&|$)/.test(url);
}
