import type { UrlTree } from '@angular/router';
import { pathOf } from '../platform/path-of';
import type { AuthOptions } from '../runtime/injection-tokens';

/** The `returnUrl` of a page, if it is a page of this app other than the login. Else home. */
export function returnUrlOf(page: UrlTree, options: AuthOptions): string {
  const { loginRoute = '/login', homeRoute = '/' } = options;
  const url = page.queryParamMap.get('returnUrl') ?? '';
  const isInside = /^\/(?!\/)[^\\\0-\x1f]*$/.test(url);
  return isInside && pathOf(url) !== pathOf(loginRoute) ? url : homeRoute;
}
