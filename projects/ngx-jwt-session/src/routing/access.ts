import type { Route, Router, UrlTree } from '@angular/router';
import type { Runtime } from '../runtime/runtime';
import { returnUrlOf } from './return-url';

export type Audience = 'users' | 'guests';

/** Where to go instead of `page`, if it is not for the present session. */
export function detourFrom(
  { session, options }: Runtime,
  router: Router,
  audience: Audience,
  pathFromRoot: readonly (Pick<Route, 'data'> | null)[],
  page: string,
): UrlTree | undefined {
  const { loginRoute = '/login', homeRoute = '/', forbiddenRoute = homeRoute } = options;
  const { active } = session.state;
  if (audience === 'guests') {
    return active && router.parseUrl(returnUrlOf(router.parseUrl(page), options));
  }
  if (!active) {
    const login = router.parseUrl(loginRoute);
    login.queryParams = { ...login.queryParams, returnUrl: page };
    return login;
  }
  const { roles, isPending } = session.user.profileOf(active);
  // The roles may be yet to come. The page is looked at again when they have.
  if (isPending) return undefined;
  const isAllowed = pathFromRoot.every((route) => {
    const wanted = rolesWantedBy(route);
    return !wanted.length || wanted.some((role) => roles.includes(role));
  });
  return isAllowed ? undefined : router.parseUrl(forbiddenRoute);
}

export function rolesWantedBy(route: Pick<Route, 'data'> | null): string[] {
  return [(route?.data?.['roles'] as string[] | string | undefined) ?? []].flat();
}
