import { inject, Injectable, NgZone } from '@angular/core';
import type { Event, NavigationBehaviorOptions, Route, RoutesRecognized } from '@angular/router';
import type { RouterStateSnapshot, UrlSegment, UrlTree } from '@angular/router';
import { EventType, NavigationCancellationCode, RedirectCommand, Router } from '@angular/router';
import { withDescendants } from '../platform/route-tree';
import { injectRuntime } from '../runtime/runtime';
import { isReplacedIn } from './catch-alls';
import { Redirects, type Refusal } from './redirects';
import { RouteSearch } from './route-search';
import { override, wayToPage } from './route-table';

/**
 * Lets a later route take a URL that `canMatch` has refused. The guard first says no, and the router
 * goes on. If it then finds no page, or only a catch-all, it is sent to the same URL again, and this
 * time the guard redirects. So the router also decides whether that guard's answer counts at all.
 */
@Injectable({ providedIn: 'root' })
export class LaterRoutes {
  readonly #session = injectRuntime().session;
  readonly #router = inject(Router);
  readonly #zone = inject(NgZone);
  readonly #redirects = inject(Redirects);
  /** Of the present navigation. Unset in the one during which this service was made. */
  #search?: RouteSearch;
  #extras?: NavigationBehaviorOptions;
  /** The search that the next navigation repeats. */
  #repeated?: RouteSearch;
  /** Set while the router may be waiting for the code of a later route. */
  #wait?: { readonly isCodeMissing: () => boolean; readonly cancel: () => void };
  #restores: (() => void)[] = [];

  constructor() {
    this.#router.events.subscribe((event) => this.#follow(event));
  }

  /** Where the present navigation goes. A `**` that redirects changes the router's own copy of that. */
  get url(): string | undefined {
    return this.#search?.url;
  }

  /** What `canMatch` answers for the last of `routes`, which the user may not see. */
  refuse(routes: Route[], segments: UrlSegment[], detour: UrlTree): Refusal {
    const search = this.#search;
    const route = routes.at(-1)!;
    const { finalUrl, extractedUrl, extras } = this.#router.currentNavigation()!;
    const children = wayToPage(route, segments);
    // The router also asks about a route on the empty path that has no page for this URL.
    const isUsersOtherPage = this.#session.state.active && !children;
    if (finalUrl || isUsersOtherPage) return false;
    this.#extras = { ...extras, onSameUrlNavigation: 'reload' };
    if (!search) return new RedirectCommand(extractedUrl, this.#extras);
    if (search.irreplaceable.has(route)) return this.#redirects.to(detour, routes);
    search.skip({ routes, children });
    this.#waitForCode(search, () => true);
    return false;
  }

  #follow(event: Event): void {
    const search = this.#search;
    switch (event.type) {
      case EventType.NavigationStart: {
        this.#tidy();
        const known = this.#repeated?.url === event.url ? this.#repeated.irreplaceable : undefined;
        this.#repeated = undefined;
        this.#search = new RouteSearch(this.#router, event.url, this.#startOver, known);
        return;
      }
      case EventType.RoutesRecognized:
        return search && this.#judge(search, event);
      // The router loads components after the guards and the resolvers.
      case EventType.GuardsCheckEnd:
      case EventType.ResolveEnd:
        return search?.skipped[0] && this.#waitForCode(search, () => lacksComponent(event.state));
      case EventType.ResolveStart:
        return this.#stopWaiting();
      case EventType.NavigationError:
        return this.#finish(!!this.#wait?.isCodeMissing());
      case EventType.NavigationCancel: {
        // A later route that the app's own guard turns down would leave the screen empty.
        const isRejected = event.code === NavigationCancellationCode.GuardRejected;
        return this.#finish(isRejected && !this.#router.routerState.root.firstChild);
      }
      case EventType.NavigationEnd:
        return this.#finish(false);
    }
  }

  #judge(search: RouteSearch, { state, url, urlAfterRedirects }: RoutesRecognized): void {
    const isUnclear =
      search.skipped[0] && url !== urlAfterRedirects && search.mayHaveMissedRedirect;
    const lost = isUnclear ? [] : search.skipped.filter((each) => !isReplacedIn(state.root, each));
    this.#tidy();
    if (!isUnclear && !lost.length) return;
    search.giveUpOn(lost);
    const first = state.root.firstChild?.routeConfig;
    if (first) this.#startOverAt(first);
    else this.#repeat(search);
  }

  /** As a guard's answer, it keeps the app's `navigate()` waiting. */
  readonly #startOver = (): RedirectCommand => {
    this.#repeated = this.#search;
    return new RedirectCommand(this.#router.parseUrl(this.#search!.url), this.#extras);
  };

  /** Has the `first` route that was found give that answer. No `canDeactivate` is asked before. */
  #startOverAt(first: Route): void {
    this.#restores = withDescendants(this.#router.routerState.snapshot.root)
      .flatMap(({ routeConfig }) => (routeConfig?.canDeactivate ? routeConfig : []))
      .map((route) => override(route, { canDeactivate: undefined }))
      .concat(override(first, { canActivate: [this.#startOver], runGuardsAndResolvers: 'always' }));
  }

  #repeat(search: RouteSearch): void {
    search.giveUpOn(search.skipped);
    this.#repeated = search;
    this.#zone.run(() => this.#redirects.repeat(search.url, this.#extras));
  }

  #waitForCode(search: RouteSearch, isCodeMissing: () => boolean): void {
    const { env, state } = this.#session;
    const giveUp = (): unknown => !state.isClosed && isCodeMissing() && this.#repeat(search);
    this.#wait ??= { isCodeMissing, cancel: env.clock.after(env.timeoutMs, giveUp) };
  }

  #stopWaiting(): void {
    this.#wait?.cancel();
    this.#wait = undefined;
  }

  #finish(hasFailed: boolean): void {
    const search = this.#search;
    this.#tidy();
    this.#search = undefined;
    if (!hasFailed || !search?.skipped[0]) return;
    // The app hears of the failure first, and may go somewhere itself.
    queueMicrotask(() => this.#router.currentNavigation() ?? this.#repeat(search));
  }

  #tidy(): void {
    this.#search?.end();
    this.#restores.splice(0).forEach((restore) => restore());
    this.#stopWaiting();
  }
}

function lacksComponent({ root }: RouterStateSnapshot): boolean {
  return withDescendants(root).some((each) => each.routeConfig?.loadComponent && !each.component);
}
