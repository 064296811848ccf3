import { Component } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { EventType, type Route, type Routes } from '@angular/router';
import { authGuard, guestGuard } from 'ngx-jwt-session';
import { deferred } from '../../test/fake-server';
import { routedApp } from '../../test/routed-app';
import { settle, until } from '../../test/waiting';
import { ReturnUrls } from './return-urls';

@Component({ template: 'page' })
class Page {}

const page = (path, more = {}): Route => ({ path, component: Page, ...more });
const users = { canMatch: [authGuard] };
const [login, notes] = [page('login'), page('notes', users)];

/** Notes each navigation that starts, and each table that a listener of the router sees. */
async function watched(routes: Routes) {
  const app = await routedApp(routes);
  const table = () => String(app.router.config.map((it) => `${it.path}:${Object.keys(it)}`));
  const [tables, starts] = [new Set([table()]), [] as string[]];
  app.router.events.subscribe((event) => {
    tables.add(table().replace(/,_\w+/g, ''));
    if (event.type === EventType.NavigationStart) starts.push(event.url.split('?')[0]);
  });
  return { ...app, tables, starts, paths: () => app.router.config.map(({ path }) => path) };
}

describe('canMatch leaves the table alone, and answers in the same navigation,', () => {
  const shell = { path: '', loadChildren: async () => [page('notes')], ...users };
  const forAdmins = page('notes', { ...users, data: { roles: ['admin'] } });
  const cases: Record<string, [Routes, string[], string?]> = {
    'with no later route': [
      [login, notes],
      ['/notes', '/login'],
    ],
    'with a 404 page': [
      [login, notes, page('**')],
      ['/notes', '/login'],
    ],
    'with a wildcard that redirects': [
      [login, notes, { path: '**', redirectTo: '/notes' }],
      ['/notes', '/login'],
    ],
    'with a later page': [[shell, login, page('notes')], ['/notes']],
    'with a later redirect': [
      [shell, page('about'), { path: 'notes', redirectTo: 'about' }],
      ['/notes'],
    ],
    'with lazy pages ahead of a 404 page': [
      [shell, { path: '', loadChildren: async () => [page('notes')] }, page('**')],
      ['/notes'],
    ],
    'behind a matcher that takes no segment': [
      [{ matcher: () => ({ consumed: [] }), children: [notes] }, page('notes')],
      ['/notes'],
    ],
    'with a wildcard for each audience, behind a redirect': [
      [
        { path: 'notes', redirectTo: 'home' },
        page('**', users),
        page('**', { canMatch: [() => true] }),
        page('**'),
      ],
      ['/notes'],
    ],
    'for a user who passes': [[notes], ['/notes'], 'alice'],
    'for a user who gets the page for their role': [[forAdmins, notes], ['/notes'], 'alice'],
  };
  for (const [name, [routes, starts, user]] of Object.entries(cases)) {
    it(name, async () => {
      const app = await watched(routes);
      if (user) await app.login(user);
      expect(await app.router.navigateByUrl('/notes')).toBeTrue();
      expect([app.starts, app.tables.size, app.text()]).toEqual([starts, 1, 'page']);
    });
  }
});

it('starts again with the whole URL, although a ** that redirects has changed it', async () => {
  const flagged = page(':lang/notes', { canMatch: [() => false] });
  const routes = [login, { path: '**', redirectTo: 'en/notes' }, page('**', users), flagged];
  const app = await watched(routes);
  // As the app's start does. The redirect comes ahead of the first guard.
  TestBed.inject(ReturnUrls);
  app.router.events.subscribe(() => app.starts.length > 9 && app.router.dispose());
  expect(await app.go('/notes')).toBe('/login?returnUrl=/notes');
});

describe('in a named outlet, canMatch', () => {
  const chat = (more) => page('chat', { outlet: 'aside', ...more });
  const url = '/about(aside:chat)';
  const cases: Record<string, [Routes, string]> = {
    'redirects with no error if no route is left': [[chat(users)], `/login?returnUrl=${url}`],
    'redirects from a parent with no child to show': [
      [chat({ children: [page('', users)] })],
      `/login?returnUrl=${url}`,
    ],
    'lets a later page take the outlet': [[chat(users), chat({})], url],
  };
  for (const [name, [routes, end]] of Object.entries(cases)) {
    it(name, async () => {
      const app = await watched([login, page('about'), ...routes]);
      await app.go(url);
      await until(() => decodeURIComponent(app.router.url) === end);
      expect([app.errors, app.paths().length]).toEqual([[], routes.length + 2]);
    });
  }
});

it('adds no last route for the empty URL', async () => {
  const app = await watched([page('', users), { path: '', loadChildren: async () => [page('')] }]);
  expect([await app.go('/'), app.starts, app.tables.size]).toEqual(['/', ['/'], 1]);
});

it("starts no navigation twice among guests' pages that are behind guestGuard", async () => {
  const shell = (guard) => ({ path: '', canMatch: [guard], children: [page('a'), page('b')] });
  const app = await watched([shell(authGuard), shell(guestGuard)]);
  await app.go('/a');
  app.starts.length = 0;
  expect([await app.go('/b'), app.starts]).toEqual(['/b', ['/b']]);
});

it('tries a later route again after a redirect to the page that was open', async () => {
  let isOn = false;
  const app = await watched([login, notes, page('notes', { canMatch: [() => isOn] })]);
  await app.go('/notes');
  await app.go('/notes');
  isOn = true;
  expect(await app.go('/notes')).toBe('/notes');
});

it('redirects if a later redirect ends at the 404 page', async () => {
  const guarded = { path: 'notes', children: [page(':id')], ...users };
  const app = await watched([login, guarded, { path: 'notes', redirectTo: 'about' }, page('**')]);
  await app.go('/notes/7');
  await until(() => app.router.url.startsWith('/login'));
  expect(app.errors).toEqual([]);
});

it('turns a user away from a named outlet inside a parent that wants a role', async () => {
  const children = [page('chat', { outlet: 'aside' })];
  const forAdmins = { path: '', children, data: { roles: ['admin'] }, ...users };
  const app = await watched([page('about'), forAdmins, page('', { pathMatch: 'full' })]);
  await app.login();
  expect([await app.go('/about(aside:chat)'), app.errors]).toEqual(['/', []]);
});

it('takes its last route out again, also from a copy of the table', async () => {
  const code = deferred<Routes>();
  const app = await watched([login, notes, { path: '', loadChildren: () => code.promise }]);
  const arrival = app.go('/notes');
  await until(() => app.starts.length === 2);
  await settle();
  expect(app.paths()).toEqual(['login', 'notes', '', '']);
  app.router.resetConfig([...app.router.config, page('added')]);
  code.resolve([page('about')]);
  expect([await arrival, app.errors]).toEqual(['/login?returnUrl=/notes', []]);
  expect([await app.go('/added'), app.paths()]).toEqual([
    '/added',
    ['login', 'notes', '', 'added'],
  ]);
});

it('leaves no route in the table after a change of user', async () => {
  const app = await watched([login, notes]);
  await app.login();
  await app.go('/notes');
  await app.login('bob');
  await until(() => app.starts.length === 3 && !app.router.currentNavigation());
  expect([app.paths(), app.text()]).toEqual([['login', 'notes'], 'page']);
});
