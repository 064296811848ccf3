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

/** False only if it is plain from the paths that `route` has no page for `segments`. */
export function mayHavePage(route: Route, segments: UrlSegment[]): boolean {
  const { path, loadChildren, redirectTo } = route;
  if (path === undefined || path.includes('**')) return true;
  const group = new UrlSegmentGroup(segments, {});
  const consumed = path ? defaultUrlMatcher(segments, group, route)?.consumed : [];
  if (!consumed) return false;
  const rest = segments.slice(consumed.length);
  if (!rest.length || redirectTo !== undefined) return true;
  return childrenOf(route)?.some((child) => mayHavePage(child, rest)) ?? !!loadChildren;
}

/** Changes a route until the function that this returns is called. Routes are the router's copies. */
export function override(route: Route, parts: Route): () => void {
  const before = Object.keys(parts).map((name) => [name, route[name as keyof Route]]);
  Object.assign(route, parts);
  return () => Object.assign(route, Object.fromEntries(before));
}
