import type { Route, RoutesRecognized } from '@angular/router';
import { routesTo, withDescendants } from '../platform/route-tree';
import { isReplacement } from './catch-alls';
import { atAddress, outletOf, without } from './route-table';
import { isOpenEnded, waysAfter, type Refused } from './ways';

/**
 * Whether a later route takes the URL. `depends` leaves that to lazy code, a redirect or another
 * guard. With `may-fail`, the router may also run out of routes.
 */
type Outcome = 'page' | 'no-page' | 'depends' | 'may-fail';

export function readLaterRoutes(table: Route[], refused: Refused, ownGuards: unknown[]): Outcome {
  // With no segments left, the router is content with what it has.
  let mayFail = !!refused.segments.length;
  // Only the primary outlet is read. A named one that is not in the URL may stay empty.
  const isUnnamed = atAddress(refused.routes).some(({ path, outlet }) => path === '' && outlet);
  if (outletOf(refused.routes)) return mayFail ? 'may-fail' : isUnnamed ? 'page' : 'depends';
  const outcomes = new Set<Outcome>();
  for (const { routes, rest } of waysAfter(table, refused)) {
    const last = routes.at(-1)!;
    // Lazy code may have a fixed word for what is left of the URL.
    const longest = rest.length && last.loadChildren ? [...routes, { path: '?' }] : routes;
    if (!isReplacement(longest, refused)) outcomes.add('no-page');
    else outcomes.add(isOpenEnded(last) ? 'depends' : 'page');
    // If lazy code has no route for the URL, the router goes on.
    if (isOpenEnded(last) && last.loadChildren) continue;
    const guards = without(routes, refused.routes).flatMap(({ canMatch = [] }) => canMatch);
    // The library's guards, also in the app's wrapper, let the person in or see to the rest.
    mayFail &&= !!without(guards, ownGuards.concat(refused.routes.at(-1)!.canMatch)).length;
    if (!guards.length) return outcomes.size > 1 ? 'depends' : [...outcomes][0];
  }
  if (!outcomes.has('page') && !outcomes.has('depends')) return 'no-page';
  return mayFail ? 'may-fail' : 'depends';
}

/** Whether the router has found a page that may replace the refused one. */
export function isReplacedIn(event: RoutesRecognized, table: Route[], refused: Refused): boolean {
  const found = withDescendants(event.state.root)
    .map(routesTo)
    .filter((routes) => outletOf(routes) === outletOf(refused.routes))
    .at(-1);
  // A named outlet may stay empty.
  if (!found) return true;
  // The router does not tell which redirect it took, but lazy routes can be read now.
  const isRedirected = event.url !== event.urlAfterRedirects;
  const isTaken = (last?: Route): boolean =>
    last === found.at(-1) || (isRedirected && last?.redirectTo !== undefined);
  const taken = waysAfter(table, refused).find(({ routes }) => isTaken(routes.at(-1)));
  return isReplacement(found, refused, taken?.routes);
}
