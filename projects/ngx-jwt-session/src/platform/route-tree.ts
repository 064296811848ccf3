import type { ActivatedRouteSnapshot, Route } from '@angular/router';

export function withDescendants(route: ActivatedRouteSnapshot): ActivatedRouteSnapshot[] {
  return [route, ...route.children.flatMap(withDescendants)];
}

/** The route of a page with its parents, from the root down. */
export function routesTo({ pathFromRoot }: ActivatedRouteSnapshot): Route[] {
  return pathFromRoot.flatMap(({ routeConfig }) => routeConfig ?? []);
}
