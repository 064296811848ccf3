import { inject, Injectable, NgZone } from '@angular/core';
import type { Event, NavigationBehaviorOptions, Route, UrlSegment, UrlTree } from '@angular/router';
import { EventType, RedirectCommand, Router } from '@angular/router';
import { injectRuntime } from '../runtime/runtime';
import { addRoute } from './added-route';
import { isReplacedIn, readLaterRoutes, wayToPage, type Question } from './read-later-routes';
import { Redirects, type Refusal } from './redirects';
import { outletOf } from './route-table';

/** If one search comes back to a route more often than this, the app's redirects go in a circle. */
const MOST_TRIES = 4;

/** A refusal whose outcome the table does not show, in a navigation with these `extras`. */
interface Doubt extends Question {
  readonly extras: NavigationBehaviorOptions;
}

/**
 * Lets a later route take a URL that `canMatch` has refused. Mostly the table shows whether one does.
 * If not, the guard says no and the router tries. If that brings no page, the navigation starts again,
 * and this time the guard redirects. So the router still decides whether the guard's answer counts.
 */
@Injectable({ providedIn: 'root' })
export class LaterRoutes {
  readonly #session = injectRuntime().session;
  readonly #router = inject(Router);
  readonly #zone = inject(NgZone);
  readonly #redirects = inject(Redirects);
  /** Those of the router's present search. */
  #doubts: Doubt[] = [];
  /** Those for which it has found no page, since the last navigation that has ended. */
  #lost: Doubt[] = [];
  #cancelTimeLimit?: () => void;
  /** While the table has our last route: the id of the navigation that has added it. */
  #lastRouteAddedIn?: number;

  constructor() {
    this.#router.events.subscribe((event) => this.#follow(event));
  }

  /** What `canMatch` answers on the way to `page`, for the last of `routes`, which is not for this person. */
  refuse(routes: Route[], segments: UrlSegment[], page: string, detour: UrlTree): Refusal {
    const router = this.#router;
    const { env, state } = this.#session;
    const route = routes.at(-1)!;
    const { id, finalUrl, extras } = router.currentNavigation()!;
    const children = wayToPage(route, segments);
    // The router also asks about a route on the empty path that has no page for this URL.
    const isUsersOtherPage = state.active && !children;
    if (finalUrl || isUsersOtherPage || (!segments.length && isUnnamedOutlet(routes))) return false;

    const url = router.parseUrl(page);
    const doubt: Doubt = {
      routes,
      children,
      segments,
      url,
      extras: { ...extras, onSameUrlNavigation: 'reload' },
    };
    const outcome = readLaterRoutes(router.config, doubt);
    if (outcome === 'page') return false;
    // `resetConfig` may have copied the route since.
    const isAlike = (other: Doubt): boolean => {
      const { path, canMatch } = other.routes.at(-1)!;
      return path === route.path && canMatch === route.canMatch && `${other.url}` === `${url}`;
    };
    const isInCircle =
      this.#doubts.filter((each) => each.routes.at(-1) === route).length > MOST_TRIES;
    if (outcome === 'no-page' || isInCircle || this.#lost.some(isAlike)) {
      return this.#redirects.to(detour, routes);
    }
    // The router does not see a route that is added during its search.
    if (outcome === 'may-fail' && (this.#lastRouteAddedIn ?? id) === id) {
      this.#addLastRoute(id);
      return new RedirectCommand(url, doubt.extras);
    }
    this.#doubts.push(doubt);
    this.#cancelTimeLimit ??= env.clock.after(env.timeoutMs, () => this.#repeat(this.#doubts));
    return false;
  }

  /** With no route left, the router would report an error. This one starts the navigation again. */
  #addLastRoute(id: number): void {
    const startAgain = (_route: Route, segments: UrlSegment[]): RedirectCommand | false => {
      const [doubt] = this.#doubts;
      if (!doubt || !segments.length) return false;
      this.#lost.push(...this.#doubts);
      return new RedirectCommand(doubt.url, doubt.extras);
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
        return this.#repeat(
          doubts.filter((it) => !isReplacedIn(event.state.root, router.config, it)),
        );
      case EventType.NavigationError:
        // The app hears of the failure first, and may go somewhere itself.
        queueMicrotask(() => router.currentNavigation() ?? this.#repeat(doubts));
        return this.#endSearch();
      case EventType.NavigationCancel:
        return this.#endSearch();
      case EventType.NavigationEnd:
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
    this.#zone.run(() => this.#redirects.repeat(lost[0].url, lost[0].extras));
  }
}

/** The router fills a named outlet from routes on the empty path by itself. It may stay empty. */
function isUnnamedOutlet(routes: Route[]): boolean {
  const addressed = routes.map(({ path }) => path !== '').lastIndexOf(true);
  return !!outletOf(routes.slice(addressed + 1));
}
