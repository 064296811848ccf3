import type { ComponentRef } from '@angular/core';
import type { DetachedRouteHandle, RouteReuseStrategy } from '@angular/router';
import type { ActiveSession } from '../core/active-session';
import { badConfig } from '../core/auth-error';

/**
 * Has the app's `RouteReuseStrategy` hand a kept page back only to the user who had it. The router
 * offers no hook there, so two of the strategy's methods are wrapped.
 *
 * @param viewer Whose the page on screen is, if it is a guarded one.
 */
export function keepStoredPagesPrivate(
  strategy: RouteReuseStrategy,
  viewer: () => ActiveSession | undefined,
  isPresentUser: (viewer: ActiveSession) => boolean,
): void {
  const viewers = new WeakMap<DetachedRouteHandle, ActiveSession | undefined>();
  const store = strategy.store.bind(strategy);
  const shouldAttach = strategy.shouldAttach.bind(strategy);

  strategy.store = (route, page): void => {
    if (page) viewers.set(page, viewer());
    store(route, page);
  };
  strategy.shouldAttach = (route): boolean => {
    if (!shouldAttach(route)) return false;
    const page = strategy.retrieve(route);
    const viewer = page && viewers.get(page);
    if (!viewer || isPresentUser(viewer)) return true;
    // As `destroyDetachedRouteHandle` does. To name that would fail webpack's build on Angular 20.
    const { componentRef } = page as { componentRef?: ComponentRef<unknown> };
    if (ngDevMode && !componentRef) {
      throw badConfig('a stored page cannot be destroyed on this version of Angular');
    }
    componentRef?.destroy();
    store(route, null);
    return false;
  };
}
