import type { Route } from '@angular/router';
import { atAddress, childrenOf, without, wordsOf } from './route-table';
import type { Refused } from './ways';

/** Whether `routes` may replace the `refused` page. If a `redirect` led there, its path counts. */
export function isReplacement(routes: Route[], refused: Refused, redirect = routes): boolean {
  if (redirect.at(-1) !== routes.at(-1) && `${wordsOf(routes)}` === '**') return false;
  return isPage(without(routes, refused.routes)) && !isCatchAll(redirect, refused);
}

/** Whether the last of `routes` takes the URL only because it would take many another. */
function isCatchAll(routes: Route[], refused: Refused): boolean {
  const words = wordsOf(routes);
  const guarded = wordsOf(refused.routes);
  const page = [...guarded, ...wordsOf(refused.children ?? [])];
  if (words.some((word, i) => isOpen(word) && page[i] && !isOpen(page[i]))) return true;
  if (guarded.length && hasPath(routes, guarded)) return false;
  const own = wordsOf(without(routes, refused.routes));
  if (own.length && own.every(isOpen)) return true;
  // A wildcard is a page only behind a word that the guarded route lacks, as in `docs/**`.
  return words.at(-1) === '**' && words.every((word, i) => isOpen(word) || word === guarded[i]);
}

/** A `**` that is an only child shares its parent's path, as for a micro-frontend. */
function hasPath(routes: Route[], words: string[]): boolean {
  const { path, redirectTo } = routes.at(-1)!;
  const own = String(wordsOf(routes));
  if (path !== '**') return own === `${words}`;
  const isOnlyChild = childrenOf(routes.at(-2) ?? {})?.length === 1;
  return redirectTo === undefined && (own === `${words}` || (isOnlyChild && own === `${words},**`));
}

/** A parent with no child to show is a page only if it has a component at its own address. */
function isPage(routes: Route[]): boolean {
  const last = routes.at(-1);
  if (!last || !childrenOf(last)?.length) return !!last;
  return (
    !!wordsOf(routes).length && atAddress(routes).some((it) => it.component ?? it.loadComponent)
  );
}

function isOpen(word: string): boolean {
  return /^[:*]/.test(word);
}
