import { provideRouter, Router, type ActivatedRouteSnapshot, type Routes } from '@angular/router';
import { Page, routesOf, type Sketch } from './route-tables';
import { startApp } from './tab';

// Angular's router finds the page, on a table with plain `true` and `false` for our guards. Whether that
// page may replace a guarded one is not the router's to say: this file restates the manual's rule.

export type Person = 'visitor' | 'alice' | 'bob';
type Refusal = { refused: Sketch[]; segmentCount: number; passesOverRedirect?: boolean };
type Redirect = { redirect: Sketch[]; passes: number };

export const ownPages: Routes = ['start', 'login', 'home', 'forbidden'].map((path) => ({
  path,
  component: Page,
}));

export const isOwnPage = (url: string) => ownPages.some(({ path }) => url.startsWith(`/${path}`));

const all = (route: ActivatedRouteSnapshot) => [route, ...route.children.flatMap(all)];
export const shownIn = (router: Router): Sketch[][] =>
  all(router.routerState.snapshot.root)
    .map(({ routeConfig }) => routeConfig?.data?.['made']?.sketches)
    .filter(Boolean);

/** Where a visit has ended. The routes are named by their place in the table. */
export function placeOf(router: Router, table: Sketch[]) {
  if (isOwnPage(router.url)) return decodeURIComponent(router.url);
  const names = shownIn(router).map((sketches) =>
    sketches.map((each, depth) => (sketches[depth - 1]?.children ?? table).indexOf(each)).join('.'),
  );
  return `${decodeURIComponent(router.url)} ${names.join(' ')}`.trim();
}

/** As for the library, the roles of a parent hold for its children. */
function mayEnter(person: Person, sketches: Sketch[]) {
  if (sketches.at(-1)!.ours === 'guests') return person === 'visitor';
  return sketches.some(({ ours }) => ours === 'admins') ? person === 'bob' : person !== 'visitor';
}

export async function startJudge(table: Sketch[]) {
  let person: Person = 'visitor';
  let steps: (Refusal | Redirect)[] = [];
  /** The relative redirects that the router may still go back on. */
  let pending: Redirect[] = [];
  const routes = routesOf(table, {
    guard: (sketches) => (_route, segments) => {
      const isRefused = !mayEnter(person, sketches);
      const isHeard = !sketches.at(-1)!.before?.endsWith('no');
      if (isRefused && isHeard) steps.push({ refused: sketches, segmentCount: segments.length });
      return !isRefused;
    },
    onRedirect(redirect) {
      const step = { redirect, passes: 0 };
      if (steps.push(step) > 200) throw new Error('A circle');
      pending = redirect.at(-1)!.redirectTo!.startsWith('/') ? [] : [...pending, step];
    },
    // It passes a redirect once with the new URL. A second time means that this has led to nothing.
    onPassed(sketch) {
      pending.forEach((step) => step.redirect.at(-1) === sketch && step.passes++);
      // After a relative redirect, it takes none among the same siblings, even one that matches.
      const last = steps.at(-1)!;
      if (pending.length && 'refused' in last) last.passesOverRedirect = true;
    },
  });
  const app = await startApp([provideRouter([...ownPages, ...routes])]);
  const router = app.injector.get(Router);
  const visit = async (who: Person, url: string) => {
    await router.navigateByUrl('/start').catch(() => false);
    [person, steps, pending] = [who, [], []];
    const hasArrived = await router.navigateByUrl(url).catch(() => false);
    return {
      person,
      url,
      steps: steps.filter((step) => !('redirect' in step && step.passes > 1)),
      hasGoneBack: steps.some((step) => 'redirect' in step && step.passes > 1),
      hasGuardedRedirect: table.flatMap((it) => withDescendants([it])).some(isGuardedRedirect),
      shown: shownIn(router),
      place: hasArrived ? placeOf(router, table) : 'error',
    };
  };
  return { app, visit };
}

type Visit = Awaited<ReturnType<Awaited<ReturnType<typeof startJudge>>['visit']>>;

/** The cases in which the manual allows both the router's page and the redirect. */
export type OpenCase =
  | 'a fixed word below the guarded route'
  | 'a user at a parent that may have no page for the URL'
  | 'a failure or a redirect in another outlet'
  | 'a parent with a parameter or a matcher, after a redirect'
  | typeof UNUSUAL_REDIRECT;
const UNUSUAL_REDIRECT =
  "a redirect of the app's that leads nowhere, or that the router passes over";
type Verdict = 'page' | 'redirect' | OpenCase;

const wordsOf = (sketches: Sketch[]) => sketches.flatMap(({ path }) => path.match(/[^/]+/g) ?? []);
const isFixed = (word?: string) => !!word && !/^[:*]/.test(word);
const outletOf = (sketches: Sketch[]) => sketches.find(({ outlet }) => outlet)?.outlet;
const without = (these: Sketch[], those: Sketch[]) => these.filter((it) => !those.includes(it));
const isSamePath = (a: Sketch[], b: Sketch[]) =>
  String(wordsOf(a)).replaceAll('~a', '~') === String(wordsOf(b)).replaceAll('~a', '~');
/** From the last route that has a path of its own. */
const atAddress = (sketches: Sketch[]) =>
  sketches.slice(Math.max(sketches.map(({ path }) => !!path).lastIndexOf(true), 0));

const withDescendants = (sketches: Sketch[]): Sketch[][] => [
  sketches,
  ...(sketches.at(-1)!.children ?? []).flatMap((child) => withDescendants([...sketches, child])),
];

const isGuardedRedirect = (sketches: Sketch[]) =>
  sketches.at(-1)!.redirectTo !== undefined &&
  sketches.some(({ before, ours, after }) => before ?? ours ?? after);

const isOpenForWordOf = (found: Sketch[], guarded: Sketch[]) =>
  wordsOf(found).some((word, i) => !isFixed(word) && isFixed(wordsOf(guarded)[i]));

function isCatchAll(found: Sketch[], refused: Sketch[]) {
  if (isOpenForWordOf(found, refused)) return true;
  const [words, guarded] = [wordsOf(found), wordsOf(refused)];
  const { path, redirectTo } = found.at(-1)!;
  const isWholeParent = path === '**' && found.at(-2)?.children!.length === 1;
  const isTwin =
    isSamePath(found, refused) || (isWholeParent && isSamePath(found.slice(0, -1), refused));
  if (guarded.length && isTwin && (path !== '**' || redirectTo === undefined)) return false;
  const own = wordsOf(without(found, refused));
  if (own.length && !own.some(isFixed)) return true;
  return words.at(-1) === '**' && !words.some((word, i) => isFixed(word) && word !== guarded[i]);
}

const takesEveryUrl = (sketches: Sketch[]) =>
  wordsOf(sketches).at(-1) === '**' && !wordsOf(sketches).some(isFixed);

function isPage(own: Sketch[]) {
  if (!own.length || !own.at(-1)!.children) return !!own.length;
  // The router gives a parent in a named outlet an empty component.
  return !!wordsOf(own).length && atAddress(own).some((it) => it.hasComponent || it.outlet);
}

function verdictOn(
  { steps, hasGoneBack, hasGuardedRedirect, shown, place, url }: Visit,
  step: Refusal,
): Verdict {
  const { refused, segmentCount } = step;
  const inOutlet = (sketches: Sketch[]) => outletOf(sketches) === outletOf(refused);
  const hasOutlets = url.includes('(');
  // A named outlet that the URL does not name may stay empty.
  if (!segmentCount && atAddress(refused).some((it) => it.outlet && !it.path)) return 'page';
  if (place === 'error') {
    // The router gets to a named outlet only when it has found the primary one's page.
    const isOutletRedirected = steps.some((each) => 'redirect' in each && outletOf(each.redirect));
    const mayBeElsewhere = (hasOutlets || isOutletRedirected) && !outletOf(refused);
    return mayBeElsewhere ? 'a failure or a redirect in another outlet' : 'redirect';
  }
  const isAfterRedirect = steps.slice(0, steps.indexOf(step)).some((each) => 'redirect' in each);
  if (isAfterRedirect && refused.slice(0, -1).some(({ path }) => /[:~]/.test(path))) {
    return 'a parent with a parameter or a matcher, after a redirect';
  }
  if (hasGoneBack || step.passesOverRedirect) return UNUSUAL_REDIRECT;
  const redirects = steps
    .slice(steps.indexOf(step))
    .flatMap((each) => ('redirect' in each ? [each.redirect] : []));
  if (redirects.length && (hasOutlets || !redirects.every(inOutlet))) {
    return 'a failure or a redirect in another outlet';
  }
  const found = shown.filter(inOutlet).at(-1);
  if (!found) return outletOf(refused) ? 'a failure or a redirect in another outlet' : 'redirect';
  const [first, ...later] = [...redirects, found];
  if (!isPage(without(found, refused)) || isCatchAll(first, refused)) return 'redirect';
  if (later.length && String(wordsOf(found)) === '**') return 'redirect';
  // The library cannot see whether a guard has kept the router from a redirect.
  if (later.some(takesEveryUrl) || (later.length && hasGuardedRedirect)) return UNUSUAL_REDIRECT;
  const isOpenBelow = withDescendants(refused).some((each) => isOpenForWordOf(first, each));
  return isOpenBelow ? 'a fixed word below the guarded route' : 'page';
}

/** A user is not sent away by a route that has no page for the URL. */
function forUser(verdict: Verdict, { refused, segmentCount }: Refusal): Verdict {
  const { path, children } = refused.at(-1)!;
  if (verdict === 'page' || path === '**' || wordsOf(refused.slice(-1)).length === segmentCount) {
    return verdict;
  }
  return children ? 'a user at a parent that may have no page for the URL' : 'page';
}

/** The places at which a visit may end, and the kind of case that it is, if a guard has refused. */
export function expectedOf(visit: Visit, login: string) {
  const isVisitor = visit.person === 'visitor';
  const refusals = visit.steps.filter((step) => 'refused' in step);
  const verdicts = refusals.map((step) =>
    isVisitor ? verdictOn(visit, step) : forUser(verdictOn(visit, step), step),
  );
  const detours = refusals
    .filter((_, i) => verdicts[i] !== 'page')
    .map(({ refused }) => (refused.at(-1)!.ours === 'guests' ? '/home' : '/forbidden'))
    .map((detour) => (isVisitor ? login : detour));
  if (verdicts.includes('redirect')) return { kind: 'redirect', places: detours };
  const kind = verdicts.find((verdict) => verdict !== 'page') ?? verdicts[0];
  return { kind, places: [visit.place, ...detours] };
}
