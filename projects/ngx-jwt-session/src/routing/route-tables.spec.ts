import { provideHttpClient } from '@angular/common/http';
import { provideRouter, Router, type ActivatedRouteSnapshot, type Routes } from '@angular/router';
import * as fc from 'fast-check';
import { authGuard, AuthService, guestGuard, provideAuth, withStorage } from 'ngx-jwt-session';
import { Page, routesOf, tables, urls, type Sketch } from '../../test/route-tables';
import { endpoints, server, startApp } from '../../test/tab';
import { settle, until } from '../../test/waiting';

// The judge is Angular's router, on the same table with plain `true` and `false` for our guards.
// karma.conf.js passes ROUTE_TABLES and ROUTE_SEED on.
const { count = 200, seed = 1 } = (window as any).__karma__.config.routeTables;
const TABLES_PER_SPEC = 100;

type Person = 'visitor' | 'alice' | 'bob';
type Step = { refused: Sketch[] } | { redirect: Sketch[] };

const ownPages: Routes = ['start', 'login', 'home', 'forbidden'].map((path) => ({
  path,
  component: Page,
}));

const isOwnPage = (url: string) => ownPages.some(({ path }) => url.startsWith(`/${path}`));

/** As for the library, the roles of a parent hold for its children. */
function mayEnter(person: Person, sketches: Sketch[]) {
  if (sketches.at(-1)!.ours === 'guests') return person === 'visitor';
  return sketches.some(({ ours }) => ours === 'admins') ? person === 'bob' : person !== 'visitor';
}

const all = (route: ActivatedRouteSnapshot) => [route, ...route.children.flatMap(all)];
const shownIn = (router: Router): Sketch[][] =>
  all(router.routerState.snapshot.root)
    .map(({ routeConfig }) => routeConfig?.data?.['made']?.sketches)
    .filter(Boolean);

/** Where a visit has ended. The routes are named by their place in the table. */
function placeOf(router: Router, table: Sketch[]) {
  if (isOwnPage(router.url)) return decodeURIComponent(router.url);
  const names = shownIn(router).map((sketches) =>
    sketches.map((each, depth) => (sketches[depth - 1]?.children ?? table).indexOf(each)).join('.'),
  );
  return `${decodeURIComponent(router.url)} ${names.join(' ')}`.trim();
}

async function startJudge(table: Sketch[]) {
  let person: Person = 'visitor';
  let steps: Step[] = [];
  const routes = routesOf(table, {
    guard: (sketches) => () => {
      const isHeard = !sketches.at(-1)!.before?.endsWith('no');
      if (isHeard && !mayEnter(person, sketches)) steps.push({ refused: sketches });
      return mayEnter(person, sketches);
    },
    onRedirect(redirect) {
      if (steps.push({ redirect }) > 200) throw new Error('A circle');
    },
  });
  const app = await startApp([provideRouter([...ownPages, ...routes])]);
  const router = app.injector.get(Router);
  const visit = async (who: Person, url: string) => {
    await router.navigateByUrl('/start').catch(() => false);
    [person, steps] = [who, []];
    const hasArrived = await router.navigateByUrl(url).catch(() => false);
    return {
      url,
      steps,
      shown: shownIn(router),
      place: hasArrived ? placeOf(router, table) : 'error',
    };
  };
  return { app, visit };
}

type Visit = Awaited<ReturnType<Awaited<ReturnType<typeof startJudge>>['visit']>>;
type Verdict = 'page' | 'redirect' | 'either';

const wordsOf = (sketches: Sketch[]) => sketches.flatMap(({ path }) => path.match(/[^/]+/g) ?? []);
const isFixed = (word?: string) => !!word && !/^[:*]/.test(word);
const outletOf = (sketches: Sketch[]) => sketches.find(({ outlet }) => outlet)?.outlet;
const without = (these: Sketch[], those: Sketch[]) => these.filter((it) => !those.includes(it));

const withDescendants = (sketches: Sketch[]): Sketch[][] => [
  sketches,
  ...(sketches.at(-1)!.children ?? []).flatMap((child) => withDescendants([...sketches, child])),
];

/** The manual's catch-alls. `either` is left to the named tests. */
function byPath(found: Sketch[], refused: Sketch[]): Verdict {
  const words = wordsOf(found);
  const isOpenForWordOf = (sketches: Sketch[]) =>
    words.some((word, i) => !isFixed(word) && isFixed(wordsOf(sketches)[i]));
  const own = wordsOf(without(found, refused));
  if (isOpenForWordOf(refused)) return 'redirect';
  if (words.includes('**')) return own.some(isFixed) ? 'either' : 'redirect';
  const isSamePath = String(own) === String(wordsOf(without(refused, found)));
  if (own.length && !own.some(isFixed) && !isSamePath) return 'redirect';
  // A fixed word below the guarded route counts only once its code is loaded.
  return withDescendants(refused).some(isOpenForWordOf) ? 'either' : 'page';
}

function verdictOn({ steps, shown, place }: Visit, index: number): Verdict {
  const { refused } = steps[index] as { refused: Sketch[] };
  if (place === 'error') return 'redirect';
  const inOutlet = (sketches: Sketch[]) => outletOf(sketches) === outletOf(refused);
  const [redirect, ...more] = steps
    .slice(index)
    .flatMap((step) => ('redirect' in step ? [step.redirect] : []));
  const found = shown.filter(inOutlet).at(-1);
  if (redirect && !inOutlet(redirect)) return 'either';
  if (redirect && byPath(redirect, refused) === 'redirect') return 'redirect';
  if (!found) return outletOf(refused) ? (redirect ? 'either' : 'page') : 'redirect';
  const own = without(found, refused);
  // The router gives a parent in a named outlet an empty component, and such an outlet may stay empty.
  if (!own.some((each) => each.hasComponent)) {
    return own.some((each) => each.outlet) ? 'either' : 'redirect';
  }
  const verdict = byPath(redirect ?? found, refused);
  if (!redirect && verdict === 'redirect') return verdict;
  const isPlain = !found.at(-1)!.children && !more.length && !wordsOf(found).includes('**');
  return isPlain ? verdict : 'either';
}

/** The places at which a visit may end. */
function expectedOf(visit: Visit, person: Person, login: string): string[] {
  const places = new Set<string>();
  let mustRedirect = false;
  visit.steps.forEach((step, index) => {
    if (!('refused' in step)) return;
    let verdict = verdictOn(visit, index);
    // A user is not sent away by a route that has no page for the URL, which only lazy code can tell.
    const { path, children } = step.refused.at(-1)!;
    const isSameUrl = !visit.steps.slice(0, index).some((each) => 'redirect' in each);
    const isSurelyWanted =
      isSameUrl && !children && `/${wordsOf(step.refused).join('/')}` === visit.url;
    if (person !== 'visitor' && verdict === 'redirect' && !(isSurelyWanted && path)) {
      verdict = 'either';
    }
    if (verdict === 'page') return;
    mustRedirect ||= verdict === 'redirect';
    const isForGuests = step.refused.at(-1)!.ours === 'guests';
    places.add(person === 'visitor' ? login : isForGuests ? '/home' : '/forbidden');
  });
  return mustRedirect ? [...places] : [visit.place, ...places];
}

async function check(table: Sketch[], wanted: string[], person: Person, counts) {
  const judge = await startJudge(table);
  const guard = (sketches) => (sketches.at(-1).ours === 'guests' ? guestGuard : authGuard);
  const app = await startApp([
    provideRouter([
      ...ownPages,
      { path: 'private', canMatch: [authGuard], component: Page },
      ...routesOf(table, { guard }),
    ]),
    provideHttpClient(),
    provideAuth(
      { endpoints, homeRoute: '/home', forbiddenRoute: '/forbidden' },
      withStorage('memory'),
    ),
  ]);
  const [auth, router] = [app.injector.get(AuthService), app.injector.get(Router)];
  const config = [...router.config];
  const atRest = () => until(async () => (await settle(), !router.currentNavigation()));
  const compare = async (who: Person, url: string, login: string, place: string, error = '') => {
    const visit = await judge.visit(who, url);
    const expected = expectedOf(visit, who, login);
    if (visit.steps.some((step) => 'refused' in step)) {
      counts[expected.length > 1 ? 'open' : expected[0] === visit.place ? 'pages' : 'redirects']++;
    }
    if (!expected.includes(place)) {
      throw new Error(
        `${who} at ${url} got "${place}" ${error}, and not "${expected.join('" or "')}", in ${JSON.stringify(table, (_, value) => (value === false ? undefined : value)).replaceAll('"', '')}`,
      );
    }
  };
  try {
    // A route on the empty path of a named outlet is part of every page. If it is broken, or sends
    // people away, then none is left to start from or to redirect to.
    for (const who of ['visitor', person] as const) {
      const visit = await judge.visit(who, '/login');
      if (visit.place !== '/login' || String(expectedOf(visit, who, 'away')) !== '/login') return;
    }
    // The first navigation that asks our guard knows its URL only as a `**` redirect has left it.
    if (/"\*\*"[^{}]*redirectTo/.test(JSON.stringify(table))) {
      await router.navigateByUrl('/private').catch(() => false);
      await atRest();
    }
    for (const url of wanted) {
      await router.navigateByUrl('/start');
      if (person !== 'visitor') await auth.setTokens(server.issue(person));
      const error = await router.navigateByUrl(url).then(() => '', String);
      await atRest();
      // The router's other errors are the app's to fix, so they are reported before the redirect.
      const hasFailed = error.includes('NG04002') || (error && router.url === '/start');
      const login = `/login?returnUrl=${router.parseUrl(url)}`;
      await compare(person, url, login, hasFailed ? 'error' : placeOf(router, table), error);

      const open = router.url;
      const isPrivate = shownIn(router).some((each) => /users|admins/.test(each.at(-1)!.ours!));
      if (isPrivate && !isOwnPage(open)) {
        await auth.logout();
        await atRest();
        // With no page left for the URL, the user still has to leave the one that is open.
        const place = placeOf(router, table);
        const isLost = place === '/login' && (await judge.visit('visitor', open)).place === 'error';
        if (!isLost) await compare('visitor', open, '/login', place);
      }
    }
    const routes = router.config.filter(({ path }) => path !== 'ngx-jwt-session-blank');
    if (routes.length !== config.length) throw new Error('A route was left in the table');
  } finally {
    [app, judge.app].forEach((each) => each.destroy());
  }
}

describe(`canMatch on random route tables, with seed ${seed},`, () => {
  const person = fc.constantFrom<Person>('visitor', 'visitor', 'alice', 'bob');
  const visits = fc.array(urls, { minLength: 8, maxLength: 8 });

  for (let first = 0; first < count; first += TABLES_PER_SPEC) {
    it(`agrees with the router, from table ${first}`, async () => {
      const counts = { pages: 0, redirects: 0, open: 0 };
      const property = fc.asyncProperty(tables, visits, person, (table, wanted, who) =>
        check(table, wanted, who, counts),
      );
      const options = { seed: seed * 100_003 + first, numRuns: TABLES_PER_SPEC, unbiased: true };
      // A URL that no route has fails, and after a redirect the router leaves that unhandled.
      await jasmine.spyOnGlobalErrorsAsync(async () => {
        const failure = await fc.assert(property, options).catch((error) => error.cause ?? error);
        expect(failure?.message).toBeUndefined();
        // The tables have to bring both outcomes, or there is nothing to agree on.
        expect(Math.min(counts.pages, counts.redirects)).toBeGreaterThan(0);

        await settle();
      });
    }, 100_000);
  }
});
