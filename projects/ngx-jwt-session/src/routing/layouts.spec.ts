import { Component, inject } from '@angular/core';
import { ActivatedRoute, RouterOutlet, type Routes } from '@angular/router';
import { AuthGuard, authGuard, guestGuard } from 'ngx-jwt-session';
import { routedApp } from '../../test/routed-app';
import { mapStorage, server, signedInTab } from '../../test/tab';
import { settle, until } from '../../test/waiting';

@Component({
  template: '{{ name }}<router-outlet /><router-outlet name="aside" />',
  imports: [RouterOutlet],
})
class Page {
  name = inject(ActivatedRoute).routeConfig!.title;
}

const page = (path, title = path, more = {}) => ({ path, title, component: Page, ...more });
const lazy = (path, children, more = {}) => ({ path, loadChildren: async () => children, ...more });

const users = { canMatch: [authGuard] };
const guests = { canMatch: [guestGuard] };
const admins = { ...users, data: { roles: ['admin'] } };
const never = { canMatch: [() => false] };
const inside = [page('', 'dashboard'), page('notes'), page('notes/:id', 'note')];
const shell = lazy('', inside, users);
const [login, signUp, landing] = [page('login'), page('sign-up'), page('', 'landing')];
const notFound = page('**', 'not found');
const toLogin = (url) => `login at /login?returnUrl=${url}`;
const byName = (segments) =>
  segments[0]?.path.startsWith('@') ? { consumed: [segments[0]] } : null;

/**
 * For a visitor, for alice and for bob, who is an admin: what each URL shows, and where if it
 * moves.
 */
const layouts: Record<string, [Routes, Record<string, Record<string, string>>]> = {
  'a shell ahead of public pages': [
    [shell, login, signUp],
    {
      visitor: { '/sign-up': 'sign-up', '/': toLogin('/'), '/notes?a=1': toLogin('/notes?a=1') },
      alice: { '/': 'dashboard', '/notes/1': 'note', '/sign-up': 'sign-up' },
    },
  ],
  'a shell ahead of a landing page': [
    [shell, login, signUp, landing],
    { visitor: { '/': 'landing', '/notes': toLogin('/notes') }, alice: { '/': 'dashboard' } },
  ],
  'a landing page for guests ahead of a shell': [
    [{ ...landing, ...guests }, shell, login, notFound],
    {
      visitor: { '/': 'landing', '/notes': toLogin('/notes') },
      alice: { '/': 'dashboard', '/notes': 'notes', '/nothing': 'not found' },
    },
  ],
  'a layout for guests ahead of a shell with a parameter': [
    [{ path: '', children: [login], ...guests }, lazy('', [...inside, page(':team')], users)],
    { visitor: { '/red': toLogin('/red') }, alice: { '/red': ':team', '/': 'dashboard' } },
  ],
  'a login page for guests': [
    [page('', 'home'), page('notes'), { ...login, ...guests }, notFound],
    { alice: { '/login?returnUrl=/notes': 'notes at /notes', '/login': 'home at /' } },
  ],
  'one path for each role': [
    [page('start', 'admin', admins), page('start', 'user', users), login],
    {
      visitor: { '/start': toLogin('/start') },
      alice: { '/start': 'user' },
      bob: { '/start': 'admin' },
    },
  ],
  'one parameter for each role': [
    [login, page(':id', 'edit', admins), page(':id', 'view')],
    { visitor: { '/7': 'view' }, alice: { '/7': 'view' }, bob: { '/7': 'edit' } },
  ],
  'one wildcard for each role': [
    [
      login,
      lazy('app', [page('**', 'full')], admins),
      lazy('app', [page('**', 'basic')], users),
      notFound,
    ],
    {
      visitor: { '/app/orders': toLogin('/app/orders') },
      alice: { '/app/orders': 'basic' },
      bob: { '/app/orders': 'full' },
    },
  ],
  'a later parent with the same path and a 404 page of its own': [
    [login, lazy('shop', inside, users), { path: 'shop', children: [signUp, notFound] }],
    { visitor: { '/shop/notes': toLogin('/shop/notes'), '/shop/sign-up': 'sign-up' } },
  ],
  'a role and a catch-all': [
    [landing, lazy('admin', inside, admins), notFound],
    { alice: { '/admin/notes': 'landing at /' }, bob: { '/admin/notes': 'notes' } },
  ],
  'a layout with no page of its own': [
    [shell, page('', '', { children: [login, signUp] })],
    { visitor: { '/': toLogin('/'), '/sign-up': 'sign-up' } },
  ],
  'redirects before and after': [
    [
      { path: '', pathMatch: 'full', redirectTo: 'notes' },
      shell,
      { path: 'register', redirectTo: '/sign-up' },
      { path: 'old', redirectTo: '/notes' },
      signUp,
      login,
    ],
    { visitor: { '/': toLogin('/'), '/register': 'sign-up at /sign-up', '/old': toLogin('/old') } },
  ],
  'a redirect for visitors': [
    [shell, { path: '', pathMatch: 'full', redirectTo: 'sign-up' }, signUp, login],
    { visitor: { '/': 'sign-up at /sign-up' }, alice: { '/': 'dashboard' } },
  ],
  'public pages that are lazy': [
    [shell, lazy('', [login, signUp])],
    { visitor: { '/notes': toLogin('/notes'), '/sign-up': 'sign-up', '/': toLogin('/') } },
  ],
  "a later route that the app's own guard refuses": [
    [page('notes', 'notes', users), page('notes', 'beta', never), login],
    { visitor: { '/notes': toLogin('/notes') } },
  ],
  "a later route that the app's own guard refuses, and a catch-all": [
    [page('notes', 'notes', users), page('notes', 'beta', never), login, notFound],
    { visitor: { '/notes': toLogin('/notes') } },
  ],
  'public pages with parameters and wildcards': [
    [shell, login, lazy('blog', [page(':slug')]), { path: 'docs', children: [page('**')] }],
    { visitor: { '/blog/a': ':slug', '/docs/a/b': '**', '/blog/a/b': toLogin('/blog/a/b') } },
  ],
  'a guarded child of a lazy parent': [
    [lazy('shop', [page('new', 'new', users), page(':id')]), login, notFound],
    { visitor: { '/shop/new': toLogin('/shop/new'), '/shop/7': ':id' } },
  ],
  'a guarded default child': [
    [page('account', '', { children: [page('', 'account', users)] }), page('account'), login],
    { visitor: { '/account': toLogin('/account') }, alice: { '/account': 'account' } },
  ],
  'two parents with one path': [
    [{ path: 'app', children: [shell] }, { path: 'app', children: [signUp] }, login],
    { visitor: { '/app/sign-up': 'sign-up', '/app/notes': toLogin('/app/notes') } },
  ],
  'a parameter as the prefix': [
    [login, { path: ':lang', children: [shell, signUp, landing, notFound] }],
    {
      visitor: { '/de': 'landing', '/de/sign-up': 'sign-up', '/de/notes': toLogin('/de/notes') },
      alice: { '/de': 'dashboard' },
    },
  ],
  matchers: [
    [
      { matcher: byName, title: 'edit', component: Page, ...admins },
      shell,
      { matcher: byName, title: 'view', component: Page },
      login,
    ],
    { visitor: { '/@a': 'view', '/notes': toLogin('/notes') }, bob: { '/@a': 'edit' } },
  ],
  'named outlets': [
    [
      shell,
      login,
      signUp,
      page('help', '+help', { outlet: 'aside' }),
      page('chat', '+chat', { outlet: 'aside', ...users }),
      page('', '', { outlet: 'aside' }),
    ],
    {
      visitor: {
        '/': toLogin('/'),
        '/sign-up(aside:help)': 'sign-up',
        '/sign-up(aside:chat)': toLogin('/sign-up(aside:chat)'),
      },
      alice: { '/sign-up(aside:chat)': 'sign-up' },
    },
  ],
  "the class, and a function of the app's own": [
    [
      page('', 'admin', { ...admins, pathMatch: 'full', canMatch: [AuthGuard] }),
      lazy('', inside, { canMatch: [(route, segments) => authGuard(route, segments)] }),
      login,
      landing,
    ],
    {
      visitor: { '/': 'landing', '/notes': toLogin('/notes') },
      alice: { '/': 'dashboard' },
      bob: { '/': 'admin' },
    },
  ],
  'canActivateChild over lazy, componentless and nested routes': [
    [
      login,
      lazy(':lang', [{ path: 'a', children: [lazy('b', inside)] }], {
        canActivateChild: [authGuard],
      }),
    ],
    { visitor: { '/de/a/b/notes': toLogin('/de/a/b/notes') }, alice: { '/de/a/b/notes': 'notes' } },
  ],
};

const catchAlls = {
  'a wildcard': notFound,
  'a wildcard that redirects': { path: '**', redirectTo: '' },
  'a wildcard that redirects to the root': { path: '**', redirectTo: '/' },
  'a wildcard that redirects to the login': { path: '**', redirectTo: '/login' },
  'a parameter': page(':slug'),
  'parameters under each other': { path: ':user', children: [page(''), page(':repo')] },
};
for (const [name, catchAll] of Object.entries(catchAlls)) {
  const visits = { visitor: { '/notes': toLogin('/notes'), '/notes/1': toLogin('/notes/1') } };
  layouts[name] = [[shell, login, catchAll], visits];
  layouts[`${name} beside a landing page`] = [[shell, login, landing, catchAll], visits];
  layouts[`${name} among lazy routes`] = [[shell, lazy('', [login, catchAll])], visits];
}

for (const [name, [routes, people]] of Object.entries(layouts)) {
  describe(`with ${name}, the guards show`, () => {
    for (const [person, visits] of Object.entries(people)) {
      for (const [url, expected] of Object.entries(visits)) {
        it(`${person} ${expected} for ${url}`, async () => {
          const app = await routedApp(routes);
          if (person !== 'visitor') await app.login(person);
          // The second time, lazy routes are loaded.
          for (let round = 0; round < 2; round++) {
            await app.router.navigateByUrl(url, { onSameUrlNavigation: 'reload' });
            await until(() => !app.router.currentNavigation());
            const place = app.address() === url ? '' : ` at ${app.address()}`;
            expect([app.text() + place, app.errors]).toEqual([expected, []]);
          }
        });
      }
    }
  });
}

describe('canMatch', () => {
  it('loads no lazy code for a visitor', async () => {
    const loadChildren = jasmine.createSpy();
    const app = await routedApp([{ ...shell, loadChildren }, lazy('', [login, signUp, landing])]);
    for (const url of ['/notes', '/sign-up', '/']) await app.go(url);
    expect([app.text(), loadChildren.calls.count()]).toEqual(['landing', 0]);
  });

  it('leaves a URL that no route has to the router, also after a redirect for want of one', async () => {
    const app = await routedApp([shell, lazy('', [login])]);
    await app.go('/notes');
    await app.login();
    await expectAsync(app.go('/nothing')).toBeRejectedWithError(/NG04002/);
  });

  it('stops a circle that goes through a catch-all', async () => {
    const routes = [
      page('a', '', admins),
      page('b', '', guests),
      page('a', '', never),
      page('b', '', never),
      notFound,
    ];
    const app = await routedApp(routes, { homeRoute: '/a', forbiddenRoute: '/b' });
    await app.login();
    await app.go('/a');
    await until(() => app.errors.length && !app.router.currentNavigation());
    expect(app.errors).toEqual([jasmine.stringMatching('in a circle')]);
  });

  for (const [order, routes] of Object.entries({
    last: [shell, login, landing],
    first: [{ ...landing, ...guests }, shell, login],
  })) {
    it(`swaps the dashboard and a landing page that is listed ${order}`, async () => {
      const app = await routedApp(routes);
      await app.go('/');
      await app.login();
      await app.auth.resumeNavigation();
      expect(app.text()).toBe('dashboard');
      await app.auth.logout();
      await until(() => app.text() === 'landing');
      expect([app.address(), app.errors]).toEqual(['/', []]);
    });
  }

  it('swaps a landing page for guests when another tab signs in', async () => {
    const storage = mapStorage();
    const app = await routedApp([{ ...landing, ...guests }, shell], { storage });
    await app.go('/');
    await signedInTab({ storage });
    await until(() => app.text() === 'dashboard');
    expect(app.errors).toEqual([]);
  });

  it('swaps a page for the next with its path when a role is taken away', async () => {
    const app = await routedApp([landing, page('a', 'admin', admins), page('a', 'user', users)]);
    await app.login('bob');
    await app.go('/a?b=1');
    server.roles['bob'] = ['user'];
    await app.auth.refresh();
    await until(() => app.text() === 'user');
    await settle();
    expect([app.address(), app.errors]).toEqual(['/a?b=1', []]);
  });

  it("leaves a page that has canActivate beside the app's own canMatch", async () => {
    const guards = { canMatch: [() => true], canActivate: [authGuard] };
    const app = await routedApp([page('notes', 'notes', guards), login]);
    await app.login();
    await app.go('/notes');
    await app.auth.logout();
    await until(() => app.text() === 'login');
    expect(app.address()).toBe('/login');
  });
});
