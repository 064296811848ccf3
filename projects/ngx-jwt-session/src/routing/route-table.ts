import { defaultUrlMatcher, UrlSegmentGroup } from '@angular/router';
import type { Route, UrlSegment } from '@angular/router';

/** Every route that is loaded, each with its parents, from the root down. */
export function allRoutesIn(routes: Route[] = [], parents: Route[] = []): Route[][] {
  return routes.flatMap((route) => {
    const withParents = [...parents, route];
    return [withParents, ...allRoutesIn(childrenOf(route), withParents)];
  });
}

/** The router has no public way to the routes that it has loaded. */
export function childrenOf(route: Route & { _loadedRoutes?: Route[] }): Route[] | undefined {
  return route.children ?? route._loadedRoutes;
}

/**
 * The routes below `route` that lead to its page for `segments`, as far as the paths tell. `undefined`
 * if it is plain that there is no such page.
 */
export function wayToPage(route: Route, segments: UrlSegment[]): Route[] | undefined {
  const { path, loadChildren, redirectTo } = route;
  if (path === undefined || path.includes('**')) return [];
  const group = new UrlSegmentGroup(segments, {});
  const consumed = path ? defaultUrlMatcher(segments, group, route)?.consumed : [];
  if (!consumed) return undefined;
  const rest = segments.slice(consumed.length);
  const children = childrenOf(route);
  if (!rest.length || redirectTo !== undefined || (loadChildren && !children)) return [];
  for (const child of children ?? []) {
    const way = wayToPage(child, rest);
    if (way) return [child, ...way];
  }
  return undefined;
}

/** Changes a route until the function that this returns is called. Routes are the router's copies. */
export function override(route: Route, parts: Route): () => void {
  const before = Object.keys(parts).map((name) => [name, route[name as keyof Route]]);
  Object.assign(route, parts);
  return () => Object.assign(route, Object.fromEntries(before));
}
