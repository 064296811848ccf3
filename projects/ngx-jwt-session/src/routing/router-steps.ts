import { defaultUrlMatcher, UrlSegment, UrlSegmentGroup } from '@angular/router';
import type { Route, UrlMatchResult } from '@angular/router';
import { pathOf } from '../platform/path-of';
import { childrenOf } from './route-table';

/** Something that the router does in its search for a page. */
export interface Step {
  /**
   * - `tries`: it asks the `canMatch` of the last of `routes`, and then looks at its children.
   * - `shows`: it is content with `routes`, which may be a parent alone.
   * - `unknown`: it goes where the table does not tell: into lazy code, or by a redirect function.
   * - `fails`: no route is left.
   */
  readonly kind: 'tries' | 'shows' | 'unknown' | 'fails';
  /** A route and its parents, from the root down. */
  readonly routes: Route[];
  /** The redirects that have led here, each with its parents. */
  readonly redirects: Route[][];
  /** What is left of the URL. */
  readonly segments: UrlSegment[];
}

/**
 * What Angular's router does with `segments`, in its order, as far as the loaded table tells. Any
 * `canMatch` may say no, so the steps go on past a page. With no `outlet`, all outlets count.
 */
export function* routerSteps(
  table: Route[],
  segments: UrlSegment[],
  outlet?: string,
  redirects: Route[][] = [],
): Generator<Step> {
  const isOwn = (route: Route): boolean => isInOutlet(route, outlet);
  const ownFirst = [...table.filter(isOwn), ...table.filter((route) => !isOwn(route))];
  yield* stepsAmong(ownFirst, { routes: [], redirects, segments }, outlet);
  yield { kind: 'fails', routes: [], redirects, segments };

  function* stepsAmong(
    siblings: Route[],
    parent: Omit<Step, 'kind'>,
    outlet?: string,
    mayRedirect = true,
  ): Generator<Step> {
    for (const route of siblings) {
      const { path, redirectTo } = route;
      const isOwn = isInOutlet(route, outlet);
      // A named outlet's routes may be inside a parent that has no path.
      const isTried = isOwn || (outlet !== 'primary' && path === '' && redirectTo === undefined);
      const match = isTried && matchOf(route, parent.segments);
      if (!match) continue;
      const routes = [...parent.routes, route];
      const rest = parent.segments.slice(match.consumed.length);
      const inside = { ...parent, routes, segments: rest };
      const children = childrenOf(route);
      if (redirectTo === undefined) {
        yield { ...parent, routes, kind: 'tries' };
        if (route.loadChildren && !children) yield { ...inside, kind: 'unknown' };
        yield* stepsAmong(children ?? [], inside, isOwn ? outlet && 'primary' : outlet);
      } else if (mayRedirect) {
        const isCircle = parent.redirects.some((each) => each.at(-1) === route);
        if (isCircle || typeof redirectTo !== 'string') {
          yield { ...inside, kind: 'unknown' };
          continue;
        }
        const target = segmentsOf(redirectTo, match.posParams);
        const redirects = [...parent.redirects, routes];
        // After a relative redirect, the router tries the same siblings again, but not their redirects.
        yield* redirectTo.startsWith('/')
          ? routerSteps(table, target, 'primary', redirects)
          : stepsAmong(
              siblings,
              { ...parent, redirects, segments: [...target, ...rest] },
              outlet,
              false,
            );
      }
    }
    if (!parent.segments.length) yield { ...parent, kind: 'shows' };
  }
}

/** The segments of a route's path or of a redirect, with the values of the known parameters. */
export function segmentsOf(path: string, values?: UrlMatchResult['posParams']): UrlSegment[] {
  return pathOf(path)
    .split('/')
    .filter(Boolean)
    .map((word) => (word.startsWith(':') && values?.[word.slice(1)]) || new UrlSegment(word, {}));
}

function isInOutlet(route: Route, outlet: string | undefined): boolean {
  return !outlet || outlet === (route.outlet || 'primary');
}

function matchOf(route: Route, segments: UrlSegment[]): UrlMatchResult | null {
  const { path, pathMatch, matcher = defaultUrlMatcher } = route;
  if (path === '**') return { consumed: segments };
  if (path === '') return pathMatch === 'full' && segments.length ? null : { consumed: [] };
  try {
    return matcher(segments, new UrlSegmentGroup(segments, {}), route);
  } catch {
    // The app's matcher may rely on an earlier route to take some URLs, such as the empty one.
    return null;
  }
}
