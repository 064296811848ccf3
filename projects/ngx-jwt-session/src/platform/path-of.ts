import { Location } from '@angular/common';
import { inject } from '@angular/core';

/** A URL without its query, fragment, parameters and closing slash. */
export function pathOf(url: string): string {
  return url.replace(/\/?([?#;(].*)?$/s, '');
}

/**
 * Whether the browser has come back to `callbackRoute` from a login. With OAuth's `error` parameter,
 * that login was cancelled or has failed. Needs an injection context.
 */
export function isBackFromLogin(callbackRoute: string | undefined): boolean {
  if (!callbackRoute) return false;
  const url = inject(Location).path(true);
  return pathOf(url) === pathOf(callbackRoute) && !/[?&#]error(=|&|$)/.test(url);
}
