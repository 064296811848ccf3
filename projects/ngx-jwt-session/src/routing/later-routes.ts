import { inject, Injectable, NgZone } from '@angular/core';
import type { Event, NavigationBehaviorOptions, Route, UrlSegment, UrlTree } from '@angular/router';
import { EventType, RedirectCommand, Router } from '@angular/router';
import { injectRuntime } from '../runtime/runtime';
import { addRoute } from './added-routes';
import { isReplacedIn, readLaterRoutes } from './read-later-routes';
import { Redirects, type Refusal } from './redirects';
import { waysInto, type Refused } from './ways';

/** A refusal on the way to `page`, whose outcome the table does not show. */
type Doubt = Refused & { readonly page: string };

/**
 * Lets a later route take a URL that `canMatch` has refused. If the table leaves that open, the
 * router tries. If it finds no page, the navigation starts again, and the guard redirects.
 */
@Injectable({ providedIn: 'root' })
export class LaterRoutes {
  /** The library's, as they run. To name them here would put all in every bundle. */
  readonly ownGuards = new Set<unknown>();
  readonly #session = injectRuntime().session;
  readonly #router = inject(Router);
  readonly #zone = inject(NgZone);
  readonly #redirects = inject(Redirects);
  /** Those of the router's present search. */
  #doubts: Doubt[] = [];
  /** Those for which it has found no page, since it last arrived anywhere. */
  #lost: Doubt[] = [];
  #extras?: NavigationBehaviorOptions;
  #cancelTimeLimit?: () => void;
  /** While the table has our last route: the id of the navigation that has added it. */
  #lastRouteAddedIn?: number;

  constructor() {
    this.#router.events.subscribe((event) => this.#follow(event));
  }

  /** What `canMatch` answers for the last of `routes`, which is not for this person. */
  refuse(routes: Route[], segments: UrlSegment[], page: string, detour: UrlTree): Refusal {
    const router = this.#router;
    const { env, state } = this.#session;
    const { id, finalUrl, extras } = router.currentNavigation()!;
    const children = waysInto(routes.slice(-1), segments)[0]?.routes.slice(1);
    // The router also asks about a route on the empty path that has no page for this URL.
    if (finalUrl || (state.active && !children)) return false;

    const url = router.parseUrl(page).root.children['primary']?.segments ?? [];
    // A `**` that redirects changes the router's segments, so these are a copy.
    const doubt = { routes, children, segments: [...segments], url, page };
    this.#extras = { ...extras, onSameUrlNavigation: 'reload' };
    const outcome = readLaterRoutes(router.config, doubt, [...this.ownGuards]);
    if (outcome === 'page') return false;
    // `resetConfig` may have copied the route since, but not its guards.
    const isAlike = (other: Doubt): boolean =>
      other.routes.at(-1)!.canMatch === routes.at(-1)!.canMatch &&
      `${other.segments} ${other.page}` === `${segments} ${page}`;
    // If the same question keeps coming in one search, the app's redirects go in a circle.
    const isCircle = this.#doubts.filter(isAlike).length > 1;
    if (outcome === 'no-page' || isCircle || this.#lost.some(isAlike)) {
      return this.#redirects.to(detour, routes);
    }
    // The router does not see a route that is added during its search.
    if (outcome === 'may-fail' && (this.#lastRouteAddedIn ?? id) === id) {
      this.#addLastRoute(id);
      return new RedirectCommand(router.parseUrl(page), this.#extras);
    }
    this.#doubts.push(doubt);
    this.#cancelTimeLimit ??= env.clock.after(env.timeoutMs, () => this.#repeat(this.#doubts));
    return false;
  }

  /** With no route left, the router would report an error. This one starts the navigation again. */
  #addLastRoute(id: number): void {
    const startAgain = (_route: Route, segments: UrlSegment[]): Refusal => {
      const [doubt] = this.#doubts;
      if (!doubt || !segments.length) return false;
      this.#lost.push(...this.#doubts);
      return new RedirectCommand(this.#router.parseUrl(doubt.page), this.#extras);
    };
    // Unlike `**`, a parent on the empty path is tried for named outlets too.
    const route = { path: '', canMatch: [startAgain], children: [{ path: '', children: [] }] };
    if (!this.#lastRouteAddedIn) {
      addRoute(this.#router, Infinity, route, () => (this.#lastRouteAddedIn = undefined));
    }
    this.#lastRouteAddedIn = id;
  }

  #follow(event: Event): void {
    const router = this.#router;
    const doubts = this.#doubts;
    switch (event.type) {
      case EventType.RoutesRecognized:
        this.#endSearch();
        return this.#repeat(doubts.filter((it) => !isReplacedIn(event, router.config, it)));
      case EventType.NavigationError:
        // The app hears of the failure first, and may go somewhere itself.
        queueMicrotask(() => router.currentNavigation() ?? this.#repeat(doubts));
        return this.#endSearch();
      case EventType.NavigationCancel:
        return this.#endSearch();
      case EventType.NavigationEnd:
      case EventType.NavigationSkipped:
        this.#lost = [];
    }
  }

  #endSearch(): void {
    this.#doubts = [];
    this.#cancelTimeLimit?.();
    this.#cancelTimeLimit = undefined;
  }

  #repeat(lost: Doubt[]): void {
    if (!lost.length || this.#session.state.isClosed) return;
    this.#lost.push(...lost);
    this.#zone.run(() => this.#redirects.repeat(lost[0].page, this.#extras));
  }
}
