import type { RedirectCommand, Route, Router, UrlSegment } from '@angular/router';
import { isCatchAll, outletOf, type Skipped } from './catch-alls';
import { allRoutesIn, override } from './route-table';

const NO_SEGMENTS = { consumed: [] };
/** The `data` of the routes that are added. It also marks the copies that `resetConfig` makes. */
const ADDED = {};

/**
 * The router's search for a page in one navigation. It tells nobody of the redirects that it takes,
 * and fails if no route is left. So for that time, routes are added and changed to hear of both.
 */
export class RouteSearch {
  readonly url: string;
  /** The routes that no later one can replace. Their guards redirect when they are asked again. */
  readonly irreplaceable: Set<Route>;
  readonly #router: Router;
  #skipped: Skipped[] = [];
  /** The redirects that are listened to, each with the way to restore it. */
  readonly #watched = new Map<Route, () => void>();
  #hasWatchedLate = false;
  readonly #followed = new Set<Route>();
  #state: 'searching' | 'given-up' | 'ended' = 'searching';

  /**
   * It has to be made at the start of the navigation, before the router copies its routes.
   *
   * @param startOver Gives the redirect to the same URL, for a search that is not worth finishing.
   */
  constructor(
    router: Router,
    url: string,
    startOver: () => RedirectCommand,
    irreplaceable = new Set<Route>(),
  ) {
    this.#router = router;
    this.url = url;
    this.irreplaceable = irreplaceable;
    const exit: Route = {
      matcher: () => (this.#state === 'given-up' ? NO_SEGMENTS : null),
      canMatch: [startOver],
      children: [],
      data: ADDED,
    };
    router.config.unshift(exit);
    router.config.push(...this.#lastResorts(startOver));
  }

  get skipped(): readonly Skipped[] {
    return this.#skipped;
  }

  /** Whether lazy code has brought redirects that the router may have taken unheard. */
  get mayHaveMissedRedirect(): boolean {
    return this.#hasWatchedLate || !!this.#unwatchedRedirects().length;
  }

  skip(skipped: Skipped): void {
    const unwatched = this.#unwatchedRedirects();
    this.#hasWatchedLate ||= !!this.#skipped.length && !!unwatched.length;
    this.#skipped.push(skipped);
    unwatched.forEach((redirect) => this.#watch(redirect));
  }

  /** Notes that no later route can replace these. */
  giveUpOn(skipped: readonly Skipped[]): void {
    skipped.forEach(({ routes }) => this.irreplaceable.add(routes.at(-1)!));
    this.#skipped = [];
  }

  /** Leaves the routes as they were. Copies that the app has made of them meanwhile do nothing more. */
  end(): void {
    const { config } = this.#router;
    this.#state = 'ended';
    config.splice(0, Infinity, ...config.filter(({ data }) => data !== ADDED));
    this.#watched.forEach((restore) => restore());
    this.#watched.clear();
  }

  /** One for each outlet of the URL. The router gets to it when it would fail for want of a route. */
  #lastResorts(startOver: () => RedirectCommand): Route[] {
    const router = this.#router;
    const primary: Route = {
      matcher: () => (this.#isLookingForReplacement() ? NO_SEGMENTS : null),
      redirectTo: () => this.#toExit(this.#skipped),
      data: ADDED,
    };
    const giveUp = (_route: Route, segments: UrlSegment[]): RedirectCommand | false => {
      if (!this.#isLookingForReplacement() || !segments[0]) return false;
      this.giveUpOn(this.#skipped);
      return startOver();
    };
    // For a named outlet, the router tries its own routes first, and then the parents with no path.
    const hasParents = router.config.some(
      (it) => it.path === '' && it.pathMatch !== 'full' && !it.outlet,
    );
    const named = Object.keys(router.parseUrl(this.url).root.children)
      .filter((outlet) => outlet !== 'primary')
      .map((outlet) => (hasParents ? { path: '' } : { outlet, matcher: () => NO_SEGMENTS }));
    const parts = { canMatch: [giveUp], children: [primary], data: ADDED };
    return [primary, ...named.map((it) => ({ ...it, ...parts }))];
  }

  #isLookingForReplacement(): boolean {
    return this.#state !== 'ended' && !!this.#skipped.length;
  }

  #unwatchedRedirects(): Route[][] {
    return allRoutesIn(this.#router.config).filter((routes) => {
      const route = routes.at(-1)!;
      const isKnown = this.#watched.has(route) || route.data === ADDED;
      return route.redirectTo !== undefined && !isKnown;
    });
  }

  #watch(routes: Route[]): void {
    const route = routes.at(-1)!;
    const target = route.redirectTo!;
    const redirectTo: Route['redirectTo'] = (snapshot) => {
      const inOutlet = this.#skipped.filter((each) => outletOf(each.routes) === outletOf(routes));
      const isCircle = this.#followed.has(route);
      const lost = isCircle ? this.#skipped : inOutlet.filter((each) => isCatchAll(routes, each));
      if (lost.length && this.#state !== 'ended') return this.#toExit(lost);
      this.#followed.add(route);
      this.#skipped = this.#skipped.map((each) =>
        inOutlet.includes(each) ? { ...each, isRedirected: true } : each,
      );
      return typeof target === 'string' ? target : target(snapshot);
    };
    this.#watched.set(route, override(route, { redirectTo }));
  }

  /** Only a guard can start a navigation again. So a redirect leads to the route that has one. */
  #toExit(lost: readonly Skipped[]): string {
    this.giveUpOn(lost);
    this.#state = 'given-up';
    return '/';
  }
}
