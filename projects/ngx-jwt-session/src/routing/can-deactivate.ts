import { inject } from '@angular/core';
import { EventType, Router, type Route } from '@angular/router';
import { withDescendants } from '../platform/route-tree';

/**
 * Keeps the router from asking `canDeactivate` about a page that has to go, or is gone. Those guards
 * are off their routes while it reads them: from `GuardsCheckStart` to its next event.
 */
export class CanDeactivateOverrule {
  /** The last navigation in which they were asked. It may be waiting for a person's answer. */
  askedIn?: number;
  #restores: (() => void)[] = [];

  constructor(mustLeave: () => boolean) {
    const router = inject(Router);
    router.events.subscribe((event) => {
      this.#restores.splice(0).forEach((restore) => restore());
      if (event.type !== EventType.GuardsCheckStart) return;
      const holders = withDescendants(router.routerState.snapshot.root).flatMap(
        ({ routeConfig }) => (routeConfig?.canDeactivate ? routeConfig : []),
      );
      if (!holders.length) return;
      if (mustLeave()) this.#restores = holders.map(lift);
      else this.askedIn = event.id;
    });
  }
}

/** A copy that the app makes of the route meanwhile shares `standIn`, and so gets its guards back. */
function lift(route: Route): () => void {
  const { canDeactivate = [] } = route;
  const standIn: typeof canDeactivate = [];
  Object.assign(route, { canDeactivate: standIn });
  return () => {
    standIn.push(...canDeactivate);
    if (route.canDeactivate === standIn) Object.assign(route, { canDeactivate });
  };
}
