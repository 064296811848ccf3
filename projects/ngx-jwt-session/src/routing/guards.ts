import { inject, Injectable, Injector, runInInjectionContext } from '@angular/core';
import type { ActivatedRouteSnapshot, GuardResult, Route, UrlSegment } from '@angular/router';
import { Router, type RouterStateSnapshot } from '@angular/router';
import { pathOf } from '../platform/path-of';
import { routesTo } from '../platform/route-tree';
import { injectRuntime } from '../runtime/runtime';
import { GUESTS, USERS, type Audience } from './audiences';
import { LaterRoutes } from './later-routes';
import { PageWatch } from './page-watch';
import { Redirects } from './redirects';
import { ReturnUrls } from './return-urls';
import { pathTo } from './route-table';

/**
 * Lets in a signed-in user who has one of `data.roles`, after refreshing an expired token. For
 * `canActivate`, `canActivateChild`, `canMatch` and `canLoad`. As `canMatch` it redirects only if no
 * later route takes the URL.
 *
 * @example
 * { path: 'admin', canActivate: [authGuard], data: { roles: ['admin'] } }
 */
export function authGuard(
  route: ActivatedRouteSnapshot | Route,
  state: RouterStateSnapshot | UrlSegment[],
): Promise<GuardResult> {
  return guard(USERS, route, state, authGuard);
}

/**
 * For the login page: redirects a signed-in user to the `returnUrl`, or else to `homeRoute`.
 *
 * @example
 * { path: 'login', canActivate: [guestGuard] }
 */
export function guestGuard(
  route: ActivatedRouteSnapshot | Route,
  state: RouterStateSnapshot | UrlSegment[],
): Promise<GuardResult> {
  return guard(GUESTS, route, state, guestGuard);
}

/** `authGuard` as a class. */
@Injectable({ providedIn: 'root' })
export class AuthGuard {
  readonly #injector = inject(Injector);

  canActivate(route: ActivatedRouteSnapshot, state: RouterStateSnapshot): Promise<GuardResult> {
    return runInInjectionContext(this.#injector, () => authGuard(route, state));
  }

  canActivateChild(
    route: ActivatedRouteSnapshot,
    state: RouterStateSnapshot,
  ): Promise<GuardResult> {
    return this.canActivate(route, state);
  }

  canMatch(route: Route, segments: UrlSegment[]): Promise<GuardResult> {
    return runInInjectionContext(this.#injector, () => guard(USERS, route, segments, AuthGuard));
  }

  canLoad(route: Route, segments: UrlSegment[]): Promise<GuardResult> {
    return this.canMatch(route, segments);
  }
}

async function guard(
  audience: Audience,
  route: ActivatedRouteSnapshot | Route,
  state: RouterStateSnapshot | UrlSegment[],
  self: unknown,
): Promise<GuardResult> {
  const runtime = injectRuntime();
  const router = inject(Router);
  const pageWatch = inject(PageWatch);
  const redirects = inject(Redirects);
  const { canMatch, canLoad } = route as { canMatch?: unknown[]; canLoad?: unknown[] };
  // `canLoad` gets the same arguments as `canMatch`, but its `false` ends the navigation.
  const isCanMatch = canMatch?.includes(self) || (canMatch && !canLoad?.includes(self));
  const laterRoutes = isCanMatch ? inject(LaterRoutes) : undefined;
  laterRoutes?.ownGuards.add(self);
  const navigation = router.currentNavigation();
  const page = 'url' in state ? state.url : inject(ReturnUrls).wantedUrl;
  // If the parents of a `canMatch` route are not found, `PageWatch` checks their roles later.
  const path = 'pathFromRoot' in route ? routesTo(route) : pathTo(route, router.config);
  const routes = path ?? [route as Route];
  pageWatch.watch(routes.at(-1) ?? {}, audience);

  await audience.whenKnown(runtime.session, routes);
  const detour = audience.detourFrom(page, routes, runtime, router);
  if (!detour) {
    pageWatch.noteEntry(page, navigation?.id);
    return true;
  }
  // Another navigation has taken over, and the router no longer waits for this answer.
  if (router.currentNavigation()?.id !== navigation?.id) return detour;
  // An empty-path parent is tried for every URL, the login page's too.
  if (laterRoutes && pathOf(String(detour)) === pathOf(page)) return false;
  if (!laterRoutes || !path || !navigation) return redirects.to(detour, routes);
  return laterRoutes.refuse(path, state as UrlSegment[], page, detour);
}
