import { defaultUrlMatcher, UrlSegment, UrlSegmentGroup, type Route } from '@angular/router';
import { unlessItThrows } from '../core/unknown-data';
import { pathOf } from '../platform/path-of';
import { childrenOf, outletOf, wordsOf } from './route-table';

/** A route that `canMatch` has refused for `segments` of the URL `page`. */
export interface Refused {
  /** The route and its parents, from the root down. */
  readonly routes: Route[];
  /** The loaded routes below it that lead to the page. */
  readonly children?: Route[];
  readonly segments: UrlSegment[];
  readonly page: string;
}

/** Where the router's search may end: at a page, a parent alone, a redirect or lazy code. */
export interface Way {
  readonly routes: Route[];
  /** What they leave of the URL. */
  readonly rest: UrlSegment[];
}

/** The ways for `segments` into the last of `routes`, in the router's order. */
export function waysInto(routes: Route[], segments: UrlSegment[]): Way[] {
  const route = routes.at(-1)!;
  const rest = restAfter(route, segments);
  if (!rest) return [];
  const below = waysAmong(childrenOf(route) ?? [], routes, rest);
  return rest.length && !isOpenEnded(route) ? below : [...below, { routes, rest }];
}

/** The ways that the router tries next. */
export function waysAfter(table: Route[], { routes, segments, page }: Refused): Way[] {
  const parents = routes.slice(0, -1);
  const parent = parents.at(-1);
  const siblings = parent ? childrenOf(parent)! : table;
  const ways = waysAmong(siblings.slice(siblings.indexOf(routes.at(-1)!) + 1), parents, segments);
  if (!parent) return ways;
  // With no segments left, the router is content with the parent.
  if (!segments.length) return [...ways, { routes: parents, rest: [] }];
  // A redirect may have changed the URL, so it only fills in what the parent's path leaves open.
  const inUrl = pathOf(page).split('/').slice(0, -segments.length);
  const taken = wordsOf([parent]).map(
    (word, i, { length }) =>
      new UrlSegment((/^[:?]/.test(word) && inUrl.at(i - length)) || word, {}),
  );
  return ways.concat(waysAfter(table, { routes: parents, segments: taken.concat(segments), page }));
}

/** Whether the table does not tell where this route leads. */
export function isOpenEnded(route: Route): boolean {
  return route.redirectTo !== undefined || (!!route.loadChildren && !childrenOf(route));
}

function waysAmong(siblings: Route[], parents: Route[], segments: UrlSegment[]): Way[] {
  return siblings.flatMap((it) => (outletOf([it]) ? [] : waysInto([...parents, it], segments)));
}

function restAfter(route: Route, segments: UrlSegment[]): UrlSegment[] | undefined {
  const { path, pathMatch, matcher = defaultUrlMatcher } = route;
  if (path === '**') return [];
  if (path === '') return pathMatch === 'full' && segments.length ? undefined : segments;
  // The app's matcher may rely on an earlier route to take some URLs, such as the empty one.
  const match = unlessItThrows(() => matcher(segments, new UrlSegmentGroup(segments, {}), route));
  return match ? segments.slice(match.consumed.length) : undefined;
}
