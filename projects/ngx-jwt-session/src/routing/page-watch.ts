import { inject, Injectable, NgZone } from '@angular/core';
import type { ActivatedRouteSnapshot, Route, UrlTree } from '@angular/router';
import { EventType, Router, RouteReuseStrategy } from '@angular/router';
import type { ActiveSession, UserSessionId } from '../core/active-session';
import { ignore } from '../core/auth-error';
import { isSameUser } from '../core/user-source';
import { adviseOnPages } from '../diagnostics/pages';
import { routesTo, withDescendants } from '../platform/route-tree';
import { injectRuntime } from '../runtime/runtime';
import { blankPage } from './added-routes';
import { isAtRest } from './at-rest';
import { USERS, type Audience } from './audiences';
import { CanDeactivateOverrule } from './can-deactivate';
import { EmptiedOutlets } from './emptied-outlets';
import { ReturnUrls } from './return-urls';
import { keepStoredPagesPrivate } from './stored-pages';

/** The app's own navigation may displace the first try. */
const TRIES_BEFORE_BLANK = 2;
/** If the next page takes longer than this, as lazy code may, the outlet is emptied first. */
const LEAVE_WITHIN_MS = 200;

/** Takes people off a guarded page that is no longer for them. */
@Injectable({ providedIn: 'root' })
export class PageWatch {
  /** Learned as guards run, so that a guard inside the app's own wrapper counts too. */
  readonly #audiences = new WeakMap<Route, Audience>();
  /** The navigation that a guard has last let in, and the session that it was for. */
  #entering?: {
    readonly navigationId?: number;
    readonly page: string;
    readonly userSessionId?: UserSessionId;
  };
  readonly #runtime = injectRuntime();
  readonly #router = inject(Router);
  readonly #zone = inject(NgZone);
  readonly #outlets = new EmptiedOutlets();
  /** The session that the guarded page on screen was opened with. */
  #viewer?: ActiveSession;
  #wantedPage?: string;
  #tries = 0;
  #cancelOverdue?: () => void;
  readonly #canDeactivate = new CanDeactivateOverrule(() => !!this.#pagesToLeave().length);

  constructor() {
    const { session } = this.#runtime;
    const { state } = session;
    // It has to be there before a logout, to hear of it.
    inject(ReturnUrls);
    session.updates.subscribe(() => this.#reviewSoon());
    keepStoredPagesPrivate(
      inject(RouteReuseStrategy),
      () => this.#viewer,
      (viewer) => !!state.active && isSameUser(session.user, viewer, state.active),
    );
    if (ngDevMode) adviseOnPages(this.#runtime, (route) => this.#isForUsers(route));
    this.#router.events.subscribe((event) => {
      if (!isAtRest(event)) return;
      const { navigationId, userSessionId, page } = this.#entering ?? {};
      this.#entering = undefined;
      // A resolver's request has died with the session. The guard knows where to go from here.
      const hasDied = navigationId === event.id && event.type !== EventType.NavigationEnd;
      if (hasDied && userSessionId !== state.active?.userSessionId) this.#wantedPage = page;
      this.#reviewSoon();
    });
  }

  /** From now on, the page of `route` is left when it is not for `audience`. */
  watch(route: Route, audience: Audience): void {
    this.#audiences.set(route, audience);
  }

  /** A guard has let the present session go on to `page`. */
  noteEntry(page: string, navigationId: number | undefined): void {
    const userSessionId = this.#runtime.session.state.active?.userSessionId;
    this.#entering = { navigationId, page, userSessionId };
  }

  isGuardedPageOpen(): boolean {
    return this.#shown().some(({ routeConfig }) => this.#isForUsers(routeConfig));
  }

  #shown(): ActivatedRouteSnapshot[] {
    return withDescendants(this.#router.routerState.snapshot.root);
  }

  /** The pages on screen that are not for the present session. One with no `detour` is another user's. */
  #pagesToLeave(): { route: ActivatedRouteSnapshot; detour?: UrlTree }[] {
    const router = this.#router;
    const { session } = this.#runtime;
    const { active } = session.state;
    const isAnotherUser = this.#viewer && active && !isSameUser(session.user, this.#viewer, active);
    return this.#shown().flatMap((route) => {
      const audience = this.#audiences.get(route.routeConfig!);
      if (!audience || audience.mayStay?.(session)) return [];
      const detour = audience.detourFrom(router.url, routesTo(route), this.#runtime, router);
      return detour || (isAnotherUser && audience === USERS) ? { route, detour } : [];
    });
  }

  #isForUsers(route: Route | null): boolean {
    return this.#audiences.get(route!) === USERS;
  }

  #reviewSoon(isOverdue = false): void {
    this.#zone.run(() => Promise.resolve().then(() => this.#review(isOverdue))).catch(ignore);
  }

  async #review(isOverdue: boolean): Promise<void> {
    const router = this.#router;
    const { session, destroyed } = this.#runtime;
    const wantedPage = this.#wantedPage;
    this.#wantedPage = undefined;
    if (wantedPage && !router.currentNavigation()) {
      return void (await router.navigateByUrl(wantedPage, { replaceUrl: !router.navigated }));
    }
    const pages = this.#pagesToLeave();
    const isPrivate = this.isGuardedPageOpen();
    if (destroyed.aborted || !pages.length) {
      this.#viewer = isPrivate ? session.state.active : undefined;
      this.#tries = 0;
      this.#cancelOverdue?.();
      this.#cancelOverdue = undefined;
      return destroyed.aborted ? undefined : this.#outlets.refill();
    }
    if (isOverdue) {
      return pages
        .filter(({ route }) => this.#isForUsers(route.routeConfig))
        .forEach(({ route }) => this.#outlets.empty(route));
    }
    if (isPrivate) {
      this.#cancelOverdue ??= session.env.clock.after(LEAVE_WITHIN_MS, () => {
        this.#cancelOverdue = undefined;
        this.#reviewSoon(true);
      });
    }
    await this.#leave(pages.find(({ detour }) => detour)?.detour);
  }

  async #leave(detour: UrlTree | undefined): Promise<unknown> {
    const router = this.#router;
    const { url } = router;
    const pending = router.currentNavigation();
    if (pending) {
      // A navigation under way may run its course, unless a `canDeactivate` could have stalled it.
      const mayBeStalled = pending.id === this.#canDeactivate.askedIn;
      return mayBeStalled && router.navigateByUrl(pending.finalUrl!, pending.extras);
    }
    if (detour && !this.#runtime.isServer && this.#tries++ < TRIES_BEFORE_BLANK) {
      // Under `canMatch` another route may take this URL now, so the router is asked first.
      const mayMatchAnother =
        this.#tries === 1 && this.#shown().some(({ routeConfig }) => routeConfig?.canMatch);
      return router.navigateByUrl(mayMatchAnother ? url : detour, {
        replaceUrl: true,
        onSameUrlNavigation: 'reload',
      });
    }
    // The page for a new user is re-created, since it may show the last one's data.
    const isBlank = await router.navigateByUrl(blankPage(router), { skipLocationChange: true });
    if (isBlank) this.#viewer = undefined;
    return isBlank && !detour && router.navigateByUrl(url, { replaceUrl: true });
  }
}
