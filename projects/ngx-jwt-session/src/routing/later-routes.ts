import { defaultUrlMatcher, UrlSegmentGroup } from '@angular/router';
import type { Route, Router, UrlSegment } from '@angular/router';

/** Whether to count on a route that the router may yet refuse. */
type Assumption = (route: Route) => boolean;

/** Stands for a part of a path that is not written out: a matcher, or children not loaded yet. */
const UNKNOWN_PATH = 'unknown';

/** A route with its parents, from the root down. `canMatch` is not told of them. */
export function pathTo(wanted: Route, routes: Route[] = []): Route[] | undefined {
  for (const route of routes) {
    const rest = route === wanted ? [] : pathTo(wanted, childrenOf(route));
    if (rest) return [route, ...rest];
  }
  return undefined;
}

/**
 * Whether a route that the router tries after the last of `routes` matches `segments`. A catch-all
 * does not count. A route with `canMatch`, or with children not loaded yet, counts if `assume` says so.
 */
export function hasLaterRoute(
  router: Router,
  routes: Route[],
  segments: UrlSegment[],
  assume: Assumption,
): boolean {
  const route = routes.at(-1)!;
  const parent = routes.at(-2);
  const siblings = parent ? childrenOf(parent)! : router.config;
  const isFound = siblings
    .slice(siblings.indexOf(route) + 1)
    .flatMap((sibling) => matchingPaths(sibling, segments, assume, route.outlet))
    .some((path) => !isCatchAll(path) || (path === route.path && path !== '**'));
  // With no segments left, the router is content with the parent and tries nothing after it.
  if (isFound || !parent || !segments.length) return isFound;
  const url = router.currentNavigation()!.extractedUrl.root.children['primary']?.segments ?? [];
  const fromParent = parent.path
    ? url.slice(-segments.length - parent.path.split('/').length)
    : segments;
  return hasLaterRoute(router, routes.slice(0, -1), fromParent, assume);
}

/** The paths, from `route` down, that match all of `segments`. */
export function matchingPaths(
  route: Route,
  segments: UrlSegment[],
  assume: Assumption,
  outlet?: string,
): string[] {
  const { path = UNKNOWN_PATH, matcher = defaultUrlMatcher } = route;
  const children = childrenOf(route);
  const isUnloaded = route.loadChildren && !children;
  const consumed =
    path === '**'
      ? segments
      : path
        ? matcher(segments, new UrlSegmentGroup(segments, {}), route)?.consumed
        : (route.outlet ?? outlet) === outlet && [];
  if (!consumed || ((route.canMatch || isUnloaded) && !assume(route))) return [];
  const rest = segments.slice(consumed.length);
  if (rest.length && route.pathMatch === 'full') return [];
  if (isUnloaded) return [UNKNOWN_PATH];
  // A layout on the empty path is no page without one of its children.
  const isPage = !rest.length && (path || !children?.length);
  if (isPage || route.redirectTo !== undefined) return [path];
  return (children ?? [])
    .flatMap((child) => matchingPaths(child, rest, assume))
    .map((below) => (path ? `${path}/${below}` : below));
}

/** `**`, or parameters alone. */
function isCatchAll(path: string): boolean {
  return !!path && !/(^|\/)[^:*]/.test(path);
}

function childrenOf(route: Route & { _loadedRoutes?: Route[] }): Route[] | undefined {
  return route.children ?? route._loadedRoutes;
}
