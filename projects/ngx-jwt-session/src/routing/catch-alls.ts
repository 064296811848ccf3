import type { ActivatedRouteSnapshot, Route } from '@angular/router';
import { withDescendants } from '../platform/route-tree';
import { childrenOf } from './route-table';

/** A route that `canMatch` has refused, so that the router has gone on to later ones. */
export interface Skipped {
  /** The route and its parents, from the root down. */
  readonly routes: Route[];
  /** The routes below it that would have led to the page, if their code is loaded. */
  readonly children?: Route[];
  /** A redirect that is no catch-all has taken its place, and so the URL is another now. */
  readonly isRedirected?: boolean;
}

/** Whether what the router has found is a page that may take the place of the `skipped` route. */
export function isReplacedIn(root: ActivatedRouteSnapshot, skipped: Skipped): boolean {
  const outlet = outletOf(skipped.routes);
  const found = withDescendants(root)
    .map(({ pathFromRoot }) => pathFromRoot.flatMap(({ routeConfig }) => routeConfig ?? []))
    .filter((routes) => outletOf(routes) === outlet)
    .at(-1);
  // A named outlet may stay empty.
  return !found || (isPage(below(found, skipped.routes)) && !isCatchAll(found, skipped));
}

/** Whether the last of `routes` takes the URL only because it would take many another. */
export function isCatchAll(routes: Route[], skipped: Skipped): boolean {
  const words = wordsOf(routes);
  if (skipped.isRedirected) return words.at(-1) === '**' && words.every(isOpen);
  const guarded = wordsOf(skipped.routes);
  const page = [...guarded, ...wordsOf(skipped.children ?? [])];
  const isOpenForFixedWord = words.some((word, i) => isOpen(word) && page[i] && !isOpen(page[i]));
  const own = wordsOf(below(routes, skipped.routes));
  const isSamePath = String(own) === String(wordsOf(below(skipped.routes, routes)));
  const isParametersAlone = !!own.length && own.every(isOpen) && !isSamePath;
  // A wildcard is a page only behind a word that the guarded route lacks, as in `docs/**`.
  const isBareWildcard =
    words.at(-1) === '**' && words.every((word, i) => isOpen(word) || word === guarded[i]);
  return isOpenForFixedWord || isParametersAlone || isBareWildcard;
}

/** The named outlet that these routes lead into, if any. */
export function outletOf(routes: Route[]): string | undefined {
  return routes.find(({ outlet }) => outlet && outlet !== 'primary')?.outlet;
}

/** A parent with no child to show is a page only if it has a component and an address. */
function isPage(routes: Route[]): boolean {
  const last = routes.at(-1);
  if (!last || !childrenOf(last)?.length) return !!last;
  return !!wordsOf(routes).length && routes.some((each) => each.component ?? each.loadComponent);
}

/** `routes` without the parents that they share with `others`. */
function below(routes: Route[], others: Route[]): Route[] {
  return routes.filter((route) => !others.includes(route));
}

/** A matcher stands for one fixed word. */
function wordsOf(routes: Route[]): string[] {
  return routes.flatMap(({ path = '?' }) => path.split('/')).filter(Boolean);
}

function isOpen(word: string): boolean {
  return /^[:*]/.test(word);
}
