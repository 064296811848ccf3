import { inject } from '@angular/core';
import { ChildrenOutletContexts, EventType, Router } from '@angular/router';
import type { ActivatedRouteSnapshot, Route } from '@angular/router';
import type { ActiveSession } from '../core/active-session';
import { isSameUser } from '../core/user-source';
import { withDescendants } from '../platform/route-tree';
import type { Runtime } from '../runtime/runtime';
import { Advisor } from './advisor';
import { adviseOnUncheckedRoles } from './roles';

/**
 * Looks at each page that opens: for roles that no guard checks, and for a guarded page that was made
 * for another user. Needs an injection context.
 */
export function adviseOnPages(
  { session }: Runtime,
  isForUsers: (route: Route | null) => boolean,
): void {
  const [advisor, router, root] = [inject(Advisor), inject(Router), inject(ChildrenOutletContexts)];
  const viewers = new WeakMap<object, ActiveSession>();
  /** The pages of the last navigation, and of this one. */
  let shown = new Set<object>();
  let showing = shown;

  const visit = (
    route: ActivatedRouteSnapshot,
    contexts: ChildrenOutletContexts,
    active: ActiveSession,
  ): void => {
    const context = route.component && contexts.getContext(route.outlet);
    const isGuarded = route.pathFromRoot.some(({ routeConfig }) => isForUsers(routeConfig));
    const page = isGuarded && context?.outlet?.isActivated && context.outlet.component;
    const viewer = page && viewers.get(page);
    if (page && !viewer) viewers.set(page, active);
    // A page that the router has kept on screen is about to be re-created.
    if (viewer && !isSameUser(session.user, viewer, active) && !shown.has(page)) {
      advisor.advise(
        'kept page',
        'A page that was opened for the previous user is now shown to the next one. An outlet with a stack of ' +
          "its own, such as Ionic's, has kept it. For Ionic, add the providers of docs/recipes/ionic.ts.",
        'the-next-user-sees-the-last-ones-page',
      );
    }
    if (page) showing.add(page);
    route.children.forEach((child) => visit(child, context?.children ?? contexts, active));
  };

  router.events.subscribe(({ type }) => {
    const { active } = session.state;
    if (type !== EventType.NavigationEnd) return;
    adviseOnUncheckedRoles(advisor, withDescendants(router.routerState.snapshot.root), isForUsers);
    [shown, showing] = [showing, new Set()];
    if (active) {
      router.routerState.snapshot.root.children.forEach((child) => visit(child, root, active));
    }
  });
}
