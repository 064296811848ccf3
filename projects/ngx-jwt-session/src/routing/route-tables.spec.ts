import { provideHttpClient } from '@angular/common/http';
import { APP_BOOTSTRAP_LISTENER, ErrorHandler } from '@angular/core';
import { NavigationError, provideRouter, Router } from '@angular/router';
import * as fc from 'fast-check';
import { authGuard, AuthService, guestGuard, provideAuth, withStorage } from 'ngx-jwt-session';
import { expectedOf, isOwnPage, ownPages, placeOf, shownIn } from '../../test/route-judge';
import { startJudge, type Person } from '../../test/route-judge';
import { routesOf, tables, urls, type Sketch } from '../../test/route-tables';
import { endpoints, server, startApp } from '../../test/tab';
import { settle, until } from '../../test/waiting';

// Angular's router finds the page for each URL, on the same table with plain `true` and `false` for our
// guards. The test itself restates what a catch-all is (route-judge.ts). So it shows that the library
// reads a table as the router does, but not that the rule for catch-alls is the right one.
// karma.conf.js passes ROUTE_TABLES and ROUTE_SEED on.
const { count = 200, seed = 1 } = (window as any).__karma__.config.routeTables;
const TABLES_PER_SPEC = 200;

const textOf = (table: Sketch[]) =>
  JSON.stringify(table, (_, value) => (value === false ? undefined : value)).replaceAll('"', '');

async function startVisitedApp(table: Sketch[], errors: string[]) {
  const guard = (sketches) => (sketches.at(-1).ours === 'guests' ? guestGuard : authGuard);
  const options = { endpoints, homeRoute: '/home', forbiddenRoute: '/forbidden' };
  const app = await startApp([
    provideRouter([...ownPages, ...routesOf(table, { guard })]),
    provideHttpClient(),
    provideAuth(options, withStorage('memory')),
    { provide: ErrorHandler, useValue: { handleError: (error) => errors.push(`${error}`) } },
  ]);
  const router = app.injector.get(Router);
  router.events.subscribe(
    (event) => event instanceof NavigationError && errors.push(`${event.error}`),
  );
  return { app, router, auth: app.injector.get(AuthService) };
}

async function check(table: Sketch[], wanted: string[], person: Person, counts, errors: string[]) {
  errors.length = 0;
  const judge = await startJudge(table);
  const { app, auth, router } = await startVisitedApp(table, errors);
  const config = [...router.config];
  const atRest = () => until(async () => (await settle(), !router.currentNavigation()));
  const compare = async (who: Person, url: string, login: string, place: string) => {
    const reported = errors.splice(0);
    const visit = await judge.visit(who, url);
    const { kind, places } = expectedOf(visit, login);
    if (kind) counts[kind === 'page' || kind === 'redirect' ? kind : 'open']++;
    const fail = (fault: string) => {
      throw new Error(`${who} at ${url} ${fault}, in ${textOf(table)}`);
    };
    if (!places.includes(place)) fail(`got "${place}" ${reported}, not "${places.join('" or "')}"`);
    // An error is the app's own if no guard should redirect, or if a redirect of the app leads nowhere.
    const hasRedirects = visit.hasGoneBack || visit.steps.some((step) => 'redirect' in step);
    const isAppsError = visit.place === 'error' && (kind !== 'redirect' || hasRedirects);
    // So are two pages for one outlet.
    const unexpected = reported
      .filter((error) => !isAppsError || !/NG040(02|16)/.test(error))
      .filter((error) => visit.place !== 'error' || !error.includes('NG04006'));
    if (unexpected.length) fail(`reported ${unexpected}`);
    if (reported.length && kind === 'redirect') counts.redirectAfterError++;
    if (router.config.length !== config.length) fail('left a route in the table');
  };
  try {
    // A route on the empty path of a named outlet is part of every page. If it is broken, or sends
    // people away, then none is left to start from or to redirect to.
    for (const who of ['visitor', person] as const) {
      const { places } = expectedOf(await judge.visit(who, '/login'), 'away');
      if (String(places) !== '/login') return void counts.skipped++;
    }
    for (const url of wanted) {
      const isFirst = !router.navigated && url === wanted[0];
      if (!isFirst) await router.navigateByUrl('/start');
      if (person !== 'visitor') await auth.setTokens(server.issue(person));
      const arrival = router.navigateByUrl(url).then(() => '', String);
      // As at an app's start, the first navigation has begun when the library's listener runs.
      if (isFirst) app.injector.get(APP_BOOTSTRAP_LISTENER).at(-1)!(null!);
      const error = await arrival;
      await atRest();
      const hasFailed = error && (router.url === '/start' || !router.routerState.root.firstChild);
      const login = `/login?returnUrl=${router.parseUrl(url)}`;
      await compare(person, url, login, hasFailed ? 'error' : placeOf(router, table));

      const open = router.url;
      const isPrivate = shownIn(router).some((each) => /users|admins/.test(each.at(-1)!.ours!));
      if (isPrivate && !isOwnPage(open)) {
        await auth.logout();
        await atRest();
        // With no page left for the URL, the user still has to leave the one that is open.
        const visit = await judge.visit('visitor', open);
        const place = placeOf(router, table);
        const isLost = place === '/login' && !expectedOf(visit, place).places.includes(place);
        await compare(
          'visitor',
          open,
          '/login',
          isLost && visit.place === 'error' ? 'error' : place,
        );
      }
    }
  } finally {
    [app, judge.app].forEach((each) => each.destroy());
  }
}

describe(`canMatch on random route tables, with seed ${seed},`, () => {
  const person = fc.constantFrom<Person>('visitor', 'visitor', 'alice', 'bob');
  const visits = fc.array(urls, { minLength: 8, maxLength: 8 });
  const counts = { page: 0, redirect: 0, open: 0, redirectAfterError: 0, skipped: 0 };

  afterAll(() => {
    // Of the visits in which a guard refuses, most must have one right answer, and of both kinds.
    const shareOf = (kind) => counts[kind] / (counts.page + counts.redirect + counts.open);
    expect(Math.min(shareOf('page'), shareOf('redirect'))).toBeGreaterThan(0.1);
    expect(shareOf('open')).toBeLessThan(0.2);
    expect(shareOf('redirectAfterError')).toBeLessThan(0.08);
    expect(counts.skipped / count).toBeLessThan(0.04);
  });

  for (let first = 0; first < count; first += TABLES_PER_SPEC) {
    it(`agrees with the router, from table ${first}`, async () => {
      const errors: string[] = [];
      const property = fc.asyncProperty(tables, visits, person, (table, wanted, who) =>
        check(table, wanted, who, counts, errors),
      );
      const options = { seed: seed * 100_003 + first, numRuns: TABLES_PER_SPEC, unbiased: true };
      await jasmine.spyOnGlobalErrorsAsync(async (spy: any) => {
        spy.and.callFake((error) => errors.push(`${error}`));
        const failure = await fc.assert(property, options).catch((error) => error.cause ?? error);
        expect(failure?.message).toBeUndefined();
        await settle();
      });
      expect(errors).toEqual([]);
    }, 200_000);
  }
});
