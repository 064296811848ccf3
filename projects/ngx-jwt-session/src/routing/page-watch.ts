import { inject, Injectable, NgZone } from '@angular/core';
import type { NavigationEnd, Route } from '@angular/router';
import { EventType, Router, RouteReuseStrategy } from '@angular/router';
import type { ActiveSession, UserSessionId } from '../core/active-session';
import { ignore } from '../core/auth-error';
import { isSameUser } from '../core/user-source';
import { adviseOnPages } from '../diagnostics/pages';
import { withDescendants } from '../platform/route-tree';
import { injectRuntime } from '../runtime/runtime';
import { isAtRest } from './at-rest';
import { USERS, type Audience } from './audiences';
import { blankPage } from './blank-page';
import { EmptiedOutlets } from './emptied-outlets';
import { ReturnUrls } from './return-urls';
import { override } from './route-table';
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
  /** The `canDeactivate` guards that are lifted, until the last call that needs it has ended. */
  readonly #restores: (() => void)[] = [];
  #calls = 0;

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
      const entering = this.#entering;
      this.#entering = undefined;
      // A resolver's request has died with the session. The guard knows where to go from here.
      const hasDied =
        entering?.navigationId === (event as NavigationEnd).id &&
        event.type !== EventType.NavigationEnd;
      if (hasDied && entering!.userSessionId !== state.active?.userSessionId) {
        this.#wantedPage = entering!.page;
      }
      this.#reviewSoon();
    });
  }

  /** From now on, the page of `route` is left when it is not for `audience`. */
  watch(route: Route, audience: Audience): void {
    this.#audiences.set(route, audience);
  }

  /** A guard has let the present session go on to `page`. */
  noteEntry(page: string, navigationId: number | undefined): void {
    this.#entering = {
      navigationId,
      page,
      userSessionId: this.#runtime.session.state.active?.userSessionId,
    };
  }

  isGuardedPageOpen(): boolean {
    const shown = withDescendants(this.#router.routerState.snapshot.root);
    return shown.some(({ routeConfig }) => this.#isForUsers(routeConfig));
  }

  #isForUsers(route: Route | null): boolean {
    return this.#audiences.get(route!) === USERS;
  }

  #reviewSoon(isOverdue = false): void {
    this.#zone.run(() => Promise.resolve().then(() => this.#review(isOverdue))).catch(ignore);
  }

  async #review(isOverdue: boolean): Promise<void> {
    const router = this.#router;
    const { session, isServer, destroyed } = this.#runtime;
    const { active } = session.state;
    const wantedPage = this.#wantedPage;
    this.#wantedPage = undefined;
    if (wantedPage && !router.currentNavigation()) {
      return void (await router.navigateByUrl(wantedPage, { replaceUrl: !router.navigated }));
    }
    const shown = withDescendants(router.routerState.snapshot.root);
    const detours = shown.map((route) => {
      const audience = this.#audiences.get(route.routeConfig!);
      if (!audience || audience.mayStay?.(session)) return undefined;
      const configs = route.pathFromRoot.map(({ routeConfig }) => routeConfig);
      return audience.detourFrom(router.url, configs, this.#runtime, router);
    });
    const detour = detours.find(Boolean);
    const isPrivate = this.isGuardedPageOpen();
    const isAnothersPage =
      isPrivate && this.#viewer && active && !isSameUser(session.user, this.#viewer, active);
    if (destroyed.aborted || (!detour && !isAnothersPage)) {
      this.#viewer = isPrivate ? active : undefined;
      this.#tries = 0;
      this.#cancelOverdue?.();
      this.#cancelOverdue = undefined;
      return destroyed.aborted ? undefined : this.#outlets.refill();
    }

    if (isOverdue) {
      return shown
        .filter((route, i) => this.#isForUsers(route.routeConfig) && (isAnothersPage || detours[i]))
        .forEach((route) => this.#outlets.empty(route));
    }

    const pending = router.currentNavigation();
    const holders = shown.flatMap(({ routeConfig }) =>
      routeConfig?.canDeactivate ? routeConfig : [],
    );
    if (isPrivate) {
      this.#cancelOverdue ??= session.env.clock.after(LEAVE_WITHIN_MS, () => {
        this.#cancelOverdue = undefined;
        this.#reviewSoon(true);
      });
    }
    // A navigation under way may run its course, unless a `canDeactivate` could stall it.
    if (pending && !holders.length) return;
    await this.#withoutCanDeactivate(holders, async () => {
      const { url } = router;
      if (pending) {
        return router.navigateByUrl(pending.finalUrl ?? pending.extractedUrl, pending.extras);
      }
      if (detour && !isServer && this.#tries++ < TRIES_BEFORE_BLANK) {
        // Under `canMatch` another route may take this URL now, so the router is asked first.
        const mayMatchAnother =
          this.#tries === 1 && shown.some(({ routeConfig }) => routeConfig?.canMatch);
        return router.navigateByUrl(mayMatchAnother ? url : detour, {
          replaceUrl: true,
          onSameUrlNavigation: 'reload',
        });
      }
      // The page for a new user is re-created, since it may show the last one's data.
      const isBlank = await router.navigateByUrl(blankPage(router), { skipLocationChange: true });
      if (isBlank) this.#viewer = undefined;
      return isBlank && !detour && router.navigateByUrl(url, { replaceUrl: true });
    });
  }

  /** The router has no other way to overrule these guards. One call may displace another. */
  async #withoutCanDeactivate(routes: Route[], navigate: () => Promise<unknown>): Promise<void> {
    this.#restores.push(...routes.map((route) => override(route, { canDeactivate: undefined })));
    const call = ++this.#calls;
    await navigate().finally(() => {
      if (call === this.#calls) this.#restores.splice(0).forEach((restore) => restore());
    });
  }
}
