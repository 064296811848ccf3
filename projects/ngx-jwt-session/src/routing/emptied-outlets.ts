import { inject } from '@angular/core';
import type { ActivatedRouteSnapshot, OutletContext } from '@angular/router';
import { ChildrenOutletContexts, RouteReuseStrategy } from '@angular/router';

/** Takes pages off the screen without a navigation, so that one under way can run its course. */
export class EmptiedOutlets {
  readonly #root = inject(ChildrenOutletContexts);
  readonly #emptied: OutletContext[] = [];

  constructor() {
    // The router fails if it is to store the page of an empty outlet.
    const strategy = inject(RouteReuseStrategy);
    const shouldDetach = strategy.shouldDetach.bind(strategy);
    strategy.shouldDetach = (route): boolean =>
      this.#emptied.every((each) => each.route?.snapshot !== route) && shouldDetach(route);
  }

  /** Destroys the component of `route`, or those of its children if it has none. */
  empty(route: ActivatedRouteSnapshot): void {
    if (!route.component) return route.children.forEach((child) => this.empty(child));
    const context = this.#contextOf(route);
    context?.outlet?.deactivate();
    if (context) this.#emptied.push(context);
  }

  /** Re-creates the pages that the router has not replaced meanwhile. */
  refill(): void {
    for (const { outlet, route, injector } of this.#emptied.splice(0)) {
      if (route && !outlet?.isActivated) outlet?.activateWith(route, injector);
    }
  }

  #contextOf({ pathFromRoot, outlet }: ActivatedRouteSnapshot): OutletContext | null | undefined {
    const parent = pathFromRoot
      .slice(1, -1)
      .filter(({ component }) => component)
      .at(-1);
    return (parent ? this.#contextOf(parent)?.children : this.#root)?.getContext(outlet);
  }
}
