import { defaultUrlMatcher, UrlSegment, UrlSegmentGroup, type Route } from '@angular/router';
import { unlessItThrows } from '../core/unknown-data';
import { childrenOf, outletOf, wordsOf } from './route-table';

/** A route that `canMatch` has refused for `segments`. */
export interface Refused {
  /** The route and its parents, from the root down. */
  readonly routes: Route[];
  /** The loaded routes below it that lead to the page. */
  readonly children?: Route[];
  readonly segments: UrlSegment[];
  /** All of the primary outlet's, before any redirect. */
  readonly url: UrlSegment[];
}

/** Where the router's search may end: at a page, a parent alone, a redirect or lazy code. */
interface Way {
  readonly routes: Route[];
  /** What they leave of the URL. */
  readonly rest: UrlSegment[];
}

/** The ways for `segments` into the last of `routes`, in the router's order. */
export function waysInto(routes: Route[], segments: UrlSegment[]): Way[] {
  const route = routes.at(-1)!;
  const rest = restAfter(route, segments);
  if (!rest) return [];
  const below = (childrenOf(route) ?? []).flatMap((child) => waysInto([...routes, child], rest));
  return rest.length && !isOpenEnded(route) ? below : [...below, { routes, rest }];
}

/** The ways that the router tries next, in the primary outlet. */
export function waysAfter(table: Route[], { routes, segments, url }: Refused): Way[] {
  const parents = routes.slice(0, -1);
  const parent = parents.at(-1);
  const siblings = parent ? childrenOf(parent)! : table;
  const ways = siblings
    .slice(siblings.indexOf(routes.at(-1)!) + 1)
    .flatMap((route) => waysInto([...parents, route], segments))
    .filter((way) => !outletOf(way.routes));
  if (!parent) return ways;
  // With no segments left, the router is content with the parent.
  if (!segments.length) return [...ways, { routes: parents, rest: [] }];
  const inUrl = parents.slice(0, -1).reduce((left, route) => restAfter(route, left) ?? [], url);
  // After a redirect, only the parent's path tells what it has taken.
  const guess = [...wordsOf([parent]).map((word) => new UrlSegment(word, {})), ...segments];
  const atParent = `${restAfter(parent, inUrl)}` === `${segments}` ? inUrl : guess;
  return ways.concat(waysAfter(table, { routes: parents, segments: atParent, url }));
}

/** The table does not tell where it leads. */
export function isOpenEnded(route: Route): boolean {
  return route.redirectTo !== undefined || (!!route.loadChildren && !childrenOf(route));
}

function restAfter(route: Route, segments: UrlSegment[]): UrlSegment[] | undefined {
  const { path, pathMatch, matcher = defaultUrlMatcher } = route;
  if (path === '**') return [];
  if (path === '') return pathMatch === 'full' && segments.length ? undefined : segments;
  // The app's matcher may rely on an earlier route to take some URLs, such as the empty one.
  const match = unlessItThrows(() => matcher(segments, new UrlSegmentGroup(segments, {}), route));
  return match ? segments.slice(match.consumed.length) : undefined;
}
