import type { UrlTree } from '@angular/router';
import type { AuthOptions } from '../runtime/injection-tokens';

/** A URL without its query, fragment, parameters and closing slash. */
export function pathOf(url: string): string {
  return url.replace(/\/?([?#;(].*)?$/s, '');
}

/** The `returnUrl` of a page, if it is a page of this app other than the login. Else home. */
export function returnUrlOf(page: UrlTree, options: AuthOptions): string {
  const { loginRoute = '/login', homeRoute = '/' } = options;
  const url = page.queryParamMap.get('returnUrl') ?? '';
  const isInside = /^\/(?!\/)[^\\\0-\x1f]*$/.test(url);
  return isInside && pathOf(url) !== pathOf(loginRoute) ? url : homeRoute;
}
