import type { ActivatedRouteSnapshot, Route, UrlSegment, UrlTree } from '@angular/router';
import { withDescendants } from '../platform/route-tree';
import { isReplacement, type Refused } from './catch-alls';
import { outletOf, without } from './route-table';
import { routerSteps, segmentsOf, type Step } from './router-steps';

/** What `canMatch` was asked, and has refused. */
export interface Question extends Refused {
  readonly url: UrlTree;
  readonly segments: UrlSegment[];
}

/**
 * Whether a later route takes the URL. `depends` leaves that to lazy code, a redirect function or
 * another guard. With `may-fail`, the router may also run out of routes.
 */
export type Outcome = 'page' | 'no-page' | 'depends' | 'may-fail';

/** Where the router may end, with the `canMatch` guards that it has yet to ask on the way there. */
type Way = Step & { readonly guards: unknown[] };

/** The routes below `route` that lead to its page for `segments`, or `undefined` if it has none. */
export function wayToPage(route: Route, segments: UrlSegment[]): Route[] | undefined {
  for (const { kind, routes, redirects } of routerSteps([route], segments)) {
    if (redirects.length) return redirects[0].slice(1);
    if (kind === 'shows' || kind === 'unknown') return routes.slice(1);
  }
  return undefined;
}

export function readLaterRoutes(table: Route[], question: Question): Outcome {
  const ways = waysAfter(table, question);
  if (!ways) {
    return table.some(({ path, canMatch }) => path === '**' && !canMatch) ? 'depends' : 'may-fail';
  }
  const open = ways.filter((way) => !passesRefused(way, question));
  const pages = open.filter((way) => mayBeReplacement(way, question));
  if (!pages.length) return 'no-page';
  if (open.every((way) => way.kind === 'shows' && pages.includes(way))) return 'page';
  // Where this same guard is asked again, it lets the person in or redirects.
  const own = question.routes.at(-1)!.canMatch!;
  const cannotFail = (way: Way): boolean =>
    way.kind !== 'fails' &&
    isFinal(way) &&
    way.guards.every((guard) => own.every((each) => each === guard));
  return ways.some(cannotFail) ? 'depends' : 'may-fail';
}

/** Whether the router has found a page that may replace the refused one. */
export function isReplacedIn(
  root: ActivatedRouteSnapshot,
  table: Route[],
  question: Question,
): boolean {
  const found = withDescendants(root)
    .map(({ pathFromRoot }) => pathFromRoot.flatMap(({ routeConfig }) => routeConfig ?? []))
    .filter((routes) => outletOf(routes) === outletOf(question.routes))
    .at(-1);
  // A named outlet may stay empty.
  if (!found) return true;
  // The router does not tell which redirects it took. But its lazy code can be read now.
  const way = waysAfter(table, question)?.find(
    (each) => each.routes.at(-1) === found.at(-1) || isUnknownRedirect(each),
  );
  const redirects = way && isUnknownRedirect(way) ? [...way.redirects, way.routes] : way?.redirects;
  return isReplacement(found, redirects ?? [], question);
}

/**
 * Where the router may go from the refused route on, up to the first place that it is sure to stop at.
 * `undefined` if the table does not show how it got to that route.
 */
function waysAfter(table: Route[], { url, routes, segments }: Question): Way[] | undefined {
  const starts = Object.entries(url.root.children).map(([outlet, group]) =>
    routerSteps(table, group.segments, outlet),
  );
  // After a redirect function, only the parents' paths tell what the URL has become.
  const prefix = routes.slice(0, -1).flatMap(({ path = '' }) => segmentsOf(path));
  const guess = routerSteps(table, [...prefix, ...segments], 'primary');
  if (!url.root.children['primary']) starts.unshift(routerSteps(table, [], 'primary'));
  // The steps do not follow outlets that are below the root, as in `/mail/(inbox//aside:draft)`.
  if (Object.values(url.root.children).some((group) => group.hasChildren())) return undefined;

  for (const steps of [...starts, guess]) {
    const ways: Way[] = [];
    let asked: Step | undefined;
    for (const step of steps) {
      if (step.kind === 'tries') {
        const isAsked =
          step.routes.at(-1) === routes.at(-1) && `${step.segments}` === `${segments}`;
        if (isAsked) asked ??= step;
      } else if (asked && !isBelow(asked, step)) {
        const passed = [...asked.redirects.flat(), ...routes.slice(0, -1)];
        const ahead = without([...step.redirects.flat(), ...step.routes], passed);
        const guards = ahead.flatMap(({ canMatch = [] }) => canMatch);
        ways.push({ ...step, redirects: without(step.redirects, asked.redirects), guards });
        if (isFinal(step) && !guards.length) return ways;
      }
    }
  }
  return undefined;
}

/** Whether the router gets to `step` only if the guard of `asked` says yes. */
function isBelow(asked: Step, step: Step): boolean {
  const routes = step.redirects[asked.redirects.length] ?? step.routes;
  return !without(asked.redirects, step.redirects).length && routes.includes(asked.routes.at(-1)!);
}

function passesRefused({ routes, redirects }: Way, refused: Refused): boolean {
  return [...redirects.flat(), ...routes].includes(refused.routes.at(-1)!);
}

function mayBeReplacement({ routes, redirects, segments }: Way, refused: Refused): boolean {
  // Lazy code may have a fixed word for what is left of the URL.
  const isOpenEnded = segments.length && routes.at(-1)?.loadChildren;
  return isReplacement(isOpenEnded ? [...routes, { path: '?' }] : routes, redirects, refused);
}

/** Lazy code may have no route for the URL, and then the router goes on. */
function isFinal(step: Step): boolean {
  return step.kind !== 'unknown' || isUnknownRedirect(step);
}

function isUnknownRedirect({ routes }: Step): boolean {
  return routes.at(-1)?.redirectTo !== undefined;
}
