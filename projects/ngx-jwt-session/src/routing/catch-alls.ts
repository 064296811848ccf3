import type { Route } from '@angular/router';
import { childrenOf, without } from './route-table';

/** A route that `canMatch` has refused, so that the router goes on to later ones. */
export interface Refused {
  /** The route and its parents, from the root down. */
  readonly routes: Route[];
  /** The routes below it that would have led to the page, if their code is loaded. */
  readonly children?: Route[];
}

/** Whether `routes`, reached through `redirects`, are a page that may replace the `refused` one. */
export function isReplacement(routes: Route[], redirects: Route[][], refused: Refused): boolean {
  // After a redirect the URL is another, and the refused route's path says nothing about it.
  const [first, ...redirected] = [...redirects, routes];
  return (
    isPage(without(routes, refused.routes)) &&
    !isCatchAll(first, refused) &&
    !redirected.map(wordsOf).some((words) => words.at(-1) === '**' && words.every(isOpen))
  );
}

/** Whether the last of `routes` takes the URL only because it would take many another. */
function isCatchAll(routes: Route[], refused: Refused): boolean {
  const words = wordsOf(routes);
  const guarded = wordsOf(refused.routes);
  const page = [...guarded, ...wordsOf(refused.children ?? [])];
  if (words.some((word, i) => isOpen(word) && page[i] && !isOpen(page[i]))) return true;
  if (guarded.length && hasPath(routes, guarded)) return false;
  const own = wordsOf(without(routes, refused.routes));
  const isParametersAlone = !!own.length && own.every(isOpen);
  // A wildcard is a page only behind a word that the guarded route lacks, as in `docs/**`.
  const isBareWildcard =
    words.at(-1) === '**' && words.every((word, i) => isOpen(word) || word === guarded[i]);
  return isParametersAlone || isBareWildcard;
}

/** A `**` that is an only child shares its parent's path, as for a micro-frontend. */
function hasPath(routes: Route[], words: string[]): boolean {
  const { path, redirectTo } = routes.at(-1)!;
  const isSame = (these: Route[]): boolean => String(wordsOf(these)) === String(words);
  if (path !== '**') return isSame(routes);
  const isOnlyChild = childrenOf(routes.at(-2) ?? {})?.length === 1;
  return (
    redirectTo === undefined && (isSame(routes) || (isOnlyChild && isSame(routes.slice(0, -1))))
  );
}

/** A parent with no child to show is a page only if it has a component at its own address. */
function isPage(routes: Route[]): boolean {
  const last = routes.at(-1);
  if (!last || !childrenOf(last)?.length) return !!last;
  const addressed = routes.map(({ path }) => path !== '').lastIndexOf(true);
  return addressed >= 0 && routes.slice(addressed).some((it) => it.component ?? it.loadComponent);
}

/** A matcher stands for one fixed word. */
function wordsOf(routes: Route[]): string[] {
  return routes.flatMap(({ path = '?' }) => path.split('/')).filter(Boolean);
}

function isOpen(word: string): boolean {
  return /^[:*]/.test(word);
}
