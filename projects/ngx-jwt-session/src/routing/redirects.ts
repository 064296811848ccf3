import { ErrorHandler, inject, Injectable } from '@angular/core';
import type { Route, RouterStateSnapshot, UrlSegment, UrlTree } from '@angular/router';
import { EventType, RedirectCommand, Router } from '@angular/router';
import { badConfig, ignore } from '../core/auth-error';
import { Advisor } from '../diagnostics/advisor';
import { adviseOnLoginRoute } from '../diagnostics/login-route';
import { adviseOnRoles } from '../diagnostics/roles';
import { pathOf } from '../platform/path-of';
import { withDescendants } from '../platform/route-tree';
import { injectRuntime } from '../runtime/runtime';
import { isAtRest } from './at-rest';
import { rolesWantedBy, type RoutePath } from './audiences';
import { blankPage } from './blank-page';
import { hasLaterRoute, matchingPaths } from './later-routes';

/** What a guard answers when it does not let someone in. */
type Refusal = UrlTree | RedirectCommand | false;

/** A route that `canMatch` has skipped for a later one, which may turn out not to match. */
interface SkippedRoute {
  readonly routes: Route[];
  readonly segments: UrlSegment[];
  readonly detour: UrlTree;
}

/**
 * Decides whether a guard that refuses a route redirects, and stops redirects that go in a circle.
 */
@Injectable({ providedIn: 'root' })
export class Redirects {
  readonly #runtime = injectRuntime();
  readonly #router = inject(Router);
  readonly #errors = inject(ErrorHandler);
  readonly #advisor = ngDevMode && inject(Advisor);
  /** Which navigation redirected to which path, since the last one that came to rest. */
  #targets = new Map<string, number | undefined>();
  /** In the present navigation. */
  #skipped: SkippedRoute[] = [];
  /**
   * The guard of a last `**` route. It redirects where the router would fail for want of a match.
   */
  readonly #lastResort = [
    (): Refusal => !!this.#skipped[0] && this.to(this.#skipped[0].detour, this.#skipped[0].routes),
  ];

  constructor() {
    this.#router.events.subscribe((event) => {
      if (isAtRest(event)) this.#targets = new Map();
      if (event.type === EventType.NavigationStart) this.#skipped = [];
      if (event.type === EventType.RoutesRecognized) this.#checkSkipped(event.state);
    });
  }

  /** Redirects from the last of `routes` to `detour`. */
  to(detour: UrlTree, routes: RoutePath): Refusal {
    const router = this.#router;
    const advisor = this.#advisor;
    if (ngDevMode && advisor) adviseOnRoles(advisor, routes.flatMap(rolesWantedBy));
    const noLoginRoute =
      ngDevMode &&
      advisor &&
      !this.#runtime.session.state.active &&
      adviseOnLoginRoute(advisor, router);
    // A server cannot tell a visitor from a user whose session it does not see. The browser can.
    if ((typeof ngServerMode === 'undefined' || ngServerMode) && this.#runtime.isServer) {
      return new RedirectCommand(blankPage(router), { skipLocationChange: true });
    }
    const target = pathOf(String(detour));
    const id = router.currentNavigation()?.id;
    if ((this.#targets.get(target) ?? id) !== id) {
      this.#errors.handleError(
        badConfig(
          ngDevMode &&
            `the guards redirect in a circle. ${noLoginRoute || `Unguard ${target || '/'}`}`,
        ),
      );
      return false;
    }
    this.#targets.set(target, id);
    return detour;
  }

  /**
   * For `canMatch`: lets the router try the later routes, and redirects if none of them will do.
   */
  skipOrRedirect(detour: UrlTree, routes: Route[], segments: UrlSegment[]): Refusal {
    const router = this.#router;
    // The router also asks about a route on the empty path that has no page for this URL.
    const isUsersOtherPage =
      this.#runtime.session.state.active &&
      !matchingPaths(routes.at(-1)!, segments, () => true, routes.at(-1)!.outlet).length;
    if (isUsersOtherPage || hasLaterRoute(router, routes, segments, () => false)) return false;
    if (!hasLaterRoute(router, routes, segments, () => true)) return this.to(detour, routes);

    // It depends on lazy routes or on other guards, and only the router can find out.
    this.#skipped.push({ routes, segments, detour });
    if (router.config.at(-1)!.path === '**') return false;
    // Not `resetConfig`, which would re-create every component. The navigation has to start again,
    // because it works on a copy of the list.
    router.config = [
      ...router.config.filter(({ canMatch }) => canMatch !== this.#lastResort),
      { path: '**', canMatch: this.#lastResort, children: [] },
    ];
    const { extractedUrl, extras } = router.currentNavigation()!;
    return new RedirectCommand(extractedUrl, extras);
  }

  /** Redirects after all, if the router has found only a catch-all in place of a skipped route. */
  #checkSkipped({ root }: RouterStateSnapshot): void {
    const router = this.#router;
    const isMatched = (route: Route): boolean =>
      withDescendants(root).some(({ routeConfig }) => routeConfig === route);
    const skipped = this.#skipped.find(
      ({ routes, segments }) => !hasLaterRoute(router, routes, segments, isMatched),
    );
    const redirect = skipped && this.to(skipped.detour, skipped.routes);
    if (!redirect) return;
    const targets = this.#targets;
    const navigation =
      redirect instanceof RedirectCommand
        ? router.navigateByUrl(redirect.redirectTo, redirect.navigationBehaviorOptions)
        : router.navigateByUrl(redirect, router.currentNavigation()!.extras);
    navigation.catch(ignore);
    // The router has reported a cancelled navigation, but the chain of redirects goes on.
    this.#targets = targets;
  }
}
