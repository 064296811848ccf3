import { ErrorHandler, inject, Injectable, Injector, runInInjectionContext } from '@angular/core';
import { RedirectCommand, Router } from '@angular/router';
import type { ActivatedRouteSnapshot, GuardResult, Route } from '@angular/router';
import type { RouterStateSnapshot, UrlSegment } from '@angular/router';
import { badConfig } from '../core/auth-error';
import { Advisor } from '../diagnostics/advisor';
import { adviseOnLoginRoute } from '../diagnostics/login-route';
import { adviseOnRoles } from '../diagnostics/roles';
import { pathOf } from '../platform/path-of';
import { RUNTIME } from '../runtime/runtime';
import { GUESTS, rolesWantedBy, USERS, type Audience } from './audiences';
import { blankPage } from './blank-page';
import { PageWatch } from './page-watch';

/**
 * Lets in a signed-in user who has one of `data.roles`, after refreshing an expired token. For
 * `canActivate`, `canActivateChild` and `canMatch`.
 *
 * @example
 * { path: 'admin', canActivate: [authGuard], data: { roles: ['admin'] } }
 */
export function authGuard(
  route: ActivatedRouteSnapshot | Route,
  state: RouterStateSnapshot | UrlSegment[],
): Promise<GuardResult> {
  return guard(USERS, route, state);
}

/**
 * Sends a signed-in user on to the `returnUrl`, or home.
 *
 * @example
 * { path: 'login', canActivate: [guestGuard] }
 */
export function guestGuard(
  route: ActivatedRouteSnapshot | Route,
  state: RouterStateSnapshot | UrlSegment[],
): Promise<GuardResult> {
  return guard(GUESTS, route, state);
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
    return runInInjectionContext(this.#injector, () => authGuard(route, segments));
  }
}

async function guard(
  audience: Audience,
  route: ActivatedRouteSnapshot | Route,
  state: RouterStateSnapshot | UrlSegment[],
): Promise<GuardResult> {
  const runtime = inject(RUNTIME);
  const router = inject(Router);
  const errors = inject(ErrorHandler);
  const advisor = ngDevMode && inject(Advisor);
  const pageWatch = inject(PageWatch);
  const { audiences, redirects } = pageWatch;
  const navigation = router.currentNavigation();
  const page = 'url' in state ? state.url : String(navigation?.extractedUrl ?? router.url);
  const isMatching = !('pathFromRoot' in route);
  const configs = isMatching
    ? (pathTo(route, router.config) ?? [route])
    : route.pathFromRoot.map(({ routeConfig }) => routeConfig);
  audiences.set(configs.at(-1) ?? {}, audience);

  const { session } = runtime;
  await audience.whenKnown(session, configs);
  const detour = audience.detourFrom(page, configs, runtime, router);
  if (!detour) {
    pageWatch.entering = {
      navigationId: navigation?.id,
      page,
      owner: session.state.active?.ownerId,
    };
    return true;
  }
  if (ngDevMode && advisor) {
    adviseOnRoles(advisor, audience === USERS ? configs.flatMap(rolesWantedBy) : []);
  }
  const noLoginRoute =
    ngDevMode && advisor && !session.state.active && adviseOnLoginRoute(advisor, router);
  const target = pathOf(String(detour));
  // An empty-path parent is tried for every URL, that of the login page included.
  if (isMatching && target === pathOf(page)) return false;
  // A server cannot tell a visitor from a user whose session it does not see. The browser can.
  if ((typeof ngServerMode === 'undefined' || ngServerMode) && runtime.isServer) {
    return new RedirectCommand(blankPage(router), { skipLocationChange: true });
  }
  if ((redirects.get(target) ?? navigation?.id) !== navigation?.id) {
    errors.handleError(
      badConfig(
        ngDevMode &&
          `the guards redirect in a circle. ${noLoginRoute || `Unguard ${target || '/'}`}`,
      ),
    );
    return false;
  }
  redirects.set(target, navigation?.id);
  return detour;
}

/** `canMatch` is not told of a route's parents. If they are not found, `PageWatch` checks them. */
function pathTo(wanted: Route, routes: Route[] = []): Route[] | undefined {
  for (const route of routes as (Route & { _loadedRoutes?: Route[] })[]) {
    const rest = route === wanted ? [] : pathTo(wanted, route.children ?? route._loadedRoutes);
    if (rest) return [route, ...rest];
  }
  return undefined;
}
