import type { Route } from '@angular/router';

/** The router has no public way to the routes that it has loaded. */
export function childrenOf(route: Route & { _loadedRoutes?: Route[] }): Route[] | undefined {
  return route.children ?? route._loadedRoutes;
}

/** `wanted` with its parents, from the root down. `canMatch` is not told of them. */
export function pathTo(wanted: Route, routes: Route[] = []): Route[] | undefined {
  for (const route of routes) {
    const rest = route === wanted ? [] : pathTo(wanted, childrenOf(route));
    if (rest) return [route, ...rest];
  }
  return undefined;
}

/** The named outlet that they lead into. */
export function outletOf(routes: Route[]): string | undefined {
  return routes.find(({ outlet }) => outlet && outlet !== 'primary')?.outlet;
}

/** From the last route that has a path. */
export function atAddress(routes: Route[]): Route[] {
  return routes.slice(Math.max(0, routes.map(({ path }) => path !== '').lastIndexOf(true)));
}

/** The words of their paths. A matcher stands for one fixed word. */
export function wordsOf(routes: Route[]): string[] {
  return routes.flatMap(({ path = '?' }) => path.split('/')).filter(Boolean);
}

export function without<T>(these: T[], others: T[]): T[] {
  return these.filter((each) => !others.includes(each));
}
