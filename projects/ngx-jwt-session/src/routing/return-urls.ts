import { Location } from '@angular/common';
import { DOCUMENT, inject, Injectable, untracked } from '@angular/core';
import { EventType, Router, type UrlTree } from '@angular/router';
import { ignore } from '../core/auth-error';
import { enterLogin } from '../core/tabs/ledger';
import { pathOf } from '../platform/path-of';
import type { AuthOptions } from '../runtime/injection-tokens';
import { injectRuntime } from '../runtime/runtime';
import { isAfterLogout, isEntryBefore, isFromHistory } from './history';

/** Takes the wanted URL to the login page, and the user back to it. */
@Injectable({ providedIn: 'root' })
export class ReturnUrls {
  readonly #runtime = injectRuntime();
  readonly #router = inject(Router);
  readonly #location = inject(Location);
  /** After a logout or a step back in the history, pages are the last user's until a click. */
  #navigator: 'last-user' | 'visitor' = 'visitor';
  /** Where `resume` last set out for, and the path at which it arrived. */
  #resumed?: { readonly url: string; readonly arrivedAt: string };
  /** Where the navigation has set out for. A `**` that redirects changes the router's own copy. */
  wantedUrl = this.#presentUrl();

  constructor() {
    const router = this.#router;
    const { session, outside, destroyed } = this.#runtime;
    const document = inject(DOCUMENT);
    session.state.events.subscribe((event) => {
      if (event.type !== 'signed-out') return;
      this.#resumed = undefined;
      if (event.reason !== 'logout') return;
      this.#navigator = 'last-user';
      // A login page may have stayed open in this tab all through the session.
      this.#dropFromAddress();
    });
    router.events.subscribe(({ type }) => {
      if (type === EventType.NavigationStart) this.wantedUrl = this.#presentUrl();
      if (type === EventType.NavigationEnd) void this.#reviewEntry();
    });
    const onClick = (): void => {
      // While a navigation is under way, the click may be on the last user's page.
      if (!router.currentNavigation()) this.#navigator = 'visitor';
    };
    if ((typeof ngServerMode === 'undefined' || ngServerMode) && this.#runtime.isServer) return;
    outside(() =>
      document.addEventListener('click', onClick, { capture: true, signal: destroyed }),
    );
    void this.#reviewEntry();
  }

  /** The login page for a visitor who wants `page`. It never leads to a logged-out user's page. */
  loginPageFor(page: string): UrlTree {
    const { session, options } = this.#runtime;
    const login = this.#router.parseUrl(options.loginRoute ?? '/login');
    const hasLoggedOut = isAfterLogout(session);
    // This also holds for the redirects that follow, which do not tell where they come from.
    if (hasLoggedOut && isFromHistory(this.#router, this.#location)) this.#navigator = 'last-user';
    const isLastUsersPage = hasLoggedOut && this.#navigator === 'last-user';
    if (!isLastUsersPage) login.queryParams = { ...login.queryParams, returnUrl: page };
    return login;
  }

  /** Goes to the `returnUrl` of the present page, or else home. */
  async resume(): Promise<boolean> {
    const router = this.#router;
    const { options } = this.#runtime;
    const address = (): string => pathOf(this.#location.path());
    // Under `canMatch`, the same URL may be another page now.
    const go = (url: string): Promise<boolean> =>
      router.navigateByUrl(url, { replaceUrl: true, onSameUrlNavigation: 'reload' });
    // A second submit of the login form can end after the first has left that page.
    const earlier = this.#resumed?.arrivedAt === address() ? this.#resumed.url : options.homeRoute;
    const url = returnUrlOf(router.parseUrl(router.url), { ...options, homeRoute: earlier });
    const hasArrived = await go(url).catch(() => go(options.homeRoute ?? '/'));
    if (hasArrived) this.#resumed = { url, arrivedAt: address() };
    return hasArrived;
  }

  #presentUrl(): string {
    return `${untracked(this.#router.currentNavigation)?.extractedUrl ?? this.#router.url}`;
  }

  /** The history may bring back a login page whose `returnUrl` was the last user's. */
  async #reviewEntry(): Promise<void> {
    const { session, destroyed, isServer } = this.#runtime;
    const path = this.#location.path(true);
    if (isServer || !/[?&]returnUrl=/.test(path)) return;
    const latestLogin = await enterLogin(session.env.tabs);
    // Under the Navigation API, a change of the state would cancel a navigation that is under way.
    if (path !== this.#location.path(true) || this.#router.currentNavigation()) return;
    const isOld = isEntryBefore(latestLogin, this.#location);
    await session.restored;
    if (isOld && isAfterLogout(session) && !destroyed.aborted) this.#dropFromAddress();
  }

  #dropFromAddress(): void {
    const router = this.#router;
    const page = router.parseUrl(router.url);
    if (!page.queryParams['returnUrl'] || router.currentNavigation()) return;
    delete page.queryParams['returnUrl'];
    router.navigateByUrl(page, { replaceUrl: true }).catch(ignore);
  }
}

/** The `returnUrl` of a page, if it is a page of this app other than the login. Else home. */
export function returnUrlOf(page: UrlTree, options: AuthOptions): string {
  const { loginRoute = '/login', homeRoute = '/' } = options;
  const url = page.queryParamMap.get('returnUrl') ?? '';
  const isInside = /^\/(?!\/)[^\\\0-\x1f]*$/.test(url);
  return isInside && pathOf(url) !== pathOf(loginRoute) ? url : homeRoute;
}
