import { Component, inject } from '@angular/core';
import {
  BaseRouteReuseStrategy,
  mapToCanActivate,
  RouteReuseStrategy,
  RouterOutlet,
  type Routes,
} from '@angular/router';
import { AuthGuard, authGuard, AuthService, guestGuard } from 'ngx-jwt-session';
import { deferred } from '../../test/fake-server';
import { routedApp } from '../../test/routed-app';
import { mapStorage, server, signedInTab } from '../../test/tab';
import { jump, settle, until, useFakeClock } from '../../test/waiting';

let privatePagesMade = 0;

@Component({ template: 'public' })
class Public {}

@Component({ template: 'private for {{ user }}<router-outlet />', imports: [RouterOutlet] })
class Private {
  user = inject(AuthService).claims()?.['sub'];
  made = ++privatePagesMade;
}

const guarded = { component: Private, canActivate: [authGuard] };
const admins = { data: { roles: ['admin', 'owner'] } };
const usual: Routes = [
  { path: '', component: Public },
  { path: 'about', component: Public },
  { path: 'login', component: Public, canActivate: [guestGuard] },
  { path: 'notes', ...guarded },
  { path: 'admin', ...guarded, ...admins },
];

function start(routes = usual, config = {}) {
  privatePagesMade = 0;
  return routedApp(routes, config);
}

describe('the guard', () => {
  useFakeClock();

  const child = { path: 'a', component: Private };
  const forms: Record<string, Routes[0]> = {
    canActivate: { canActivate: [authGuard] },
    canActivateChild: { canActivateChild: [authGuard] },
    canMatch: { canMatch: [authGuard] },
    'canActivate with the class': { canActivate: [AuthGuard] },
    'canActivateChild with the class': { canActivateChild: [AuthGuard] },
    'canMatch with the class': { canMatch: [AuthGuard] },
    'a wrapper': { canActivate: mapToCanActivate([AuthGuard]) },
    'all at once': { canActivate: [authGuard, AuthGuard], canActivateChild: [authGuard] },
  };
  for (const [name, form] of Object.entries(forms)) {
    it(`sends to login, back, and away again as ${name}`, async () => {
      const app = await start([...usual, { path: 'deep', children: [child], ...form }]);
      const wanted = '/deep/a;m=1?q=2&r=3#part';
      expect(await app.go(wanted)).toBe(`/login?returnUrl=${wanted}`);
      await app.login();
      await app.auth.resumeNavigation();
      expect([app.address(), app.text()]).toEqual([wanted, 'private for alice']);
      await app.auth.logout();
      await until(() => app.address() === '/login');
      expect(app.errors).toEqual([]);
    });
  }

  for (const [name, guard] of Object.entries({ function: authGuard, class: AuthGuard })) {
    for (const more of [{}, { canMatch: [() => true] }]) {
      it(`keeps lazy code from a visitor as canLoad, with the ${name}, beside [${Object.keys(more)}]`, async () => {
        const loadChildren = jasmine.createSpy().and.resolveTo([child]);
        const twin = { path: 'deep/a', component: Public };
        const app = await start([
          ...usual,
          { path: 'deep', canLoad: [guard], loadChildren, ...more },
          twin,
        ]);
        expect([await app.go('/deep/a'), loadChildren.calls.count()]).toEqual([
          '/login?returnUrl=/deep/a',
          0,
        ]);
        await app.login();
        await app.auth.resumeNavigation();
        expect(app.text()).toBe('private for alice');
        await app.auth.logout();
        await until(() => app.text() === 'public');
        expect(app.errors).toEqual([]);
      });
    }
  }

  it('waits for the restore', async () => {
    const storage = mapStorage();
    (await signedInTab({ storage })).close();
    const gate = deferred();
    const getItem = (key) => gate.promise.then(() => storage.getItem(key));
    const app = await start(usual, { storage: { ...storage, getItem } });
    const arrival = app.go('/notes');
    await settle();
    gate.resolve();
    expect(await arrival).toBe('/notes');
  });

  it('refreshes an expired token, and only then routes', async () => {
    const app = await start();
    await app.login();
    jump(100_000);
    const answer = server.hold('/api/refresh');
    const arrival = app.go('/notes');
    await until(() => server.to('/api/refresh').length);
    await settle();
    expect(privatePagesMade).toBe(0);
    answer();
    expect(await arrival).toBe('/notes');
  });

  it('remembers the wanted page, not the one on screen, when the refresh is refused', async () => {
    const app = await start();
    await app.login('bob');
    await app.go('/notes');
    jump(100_000);
    server.revokeAll();
    expect(await app.go('/admin')).toBe('/login?returnUrl=/admin');
  });

  it('lets the user through when the refresh is merely unavailable', async () => {
    const app = await start();
    await app.login();
    jump(100_000);
    server.script('/api/refresh', { status: 0 });
    expect(await app.go('/notes')).toBe('/notes');
  });

  it('wants any one of the roles', async () => {
    const app = await start(usual, { forbiddenRoute: '/about' });
    await app.login('alice');
    expect(await app.go('/admin')).toBe('/about');
    await app.login('bob');
    expect(await app.go('/admin')).toBe('/admin');
  });

  it('takes a role that is a number as its text', async () => {
    const app = await start([...usual, { path: 'two', ...guarded, data: { roles: [2] } }]);
    server.roles['alice'] = ['2'];
    await app.login();
    expect(await app.go('/two')).toBe('/two');
  });

  for (const guard of ['canActivate', 'canMatch']) {
    it(`holds a lazy child to its parent's roles in ${guard}`, async () => {
      const children = [{ ...child, data: { roles: ['user'] }, [guard]: [authGuard] }];
      const app = await start([...usual, { path: 'top', ...admins, loadChildren: () => children }]);
      await app.login();
      expect([await app.go('/top/a'), privatePagesMade]).toEqual(['/', 0]);
    });
  }

  const escapes = ['https://evil.test', '//evil.test', '/\\evil.test', 'javascript:1', '/login?a'];
  for (const returnUrl of [...escapes, '/no-such-page']) {
    it(`goes home in place of ${returnUrl}`, async () => {
      const app = await start(usual, { homeRoute: '/notes' });
      await app.go(`/login?returnUrl=${encodeURIComponent(returnUrl)}`);
      await app.login();
      await app.auth.resumeNavigation();
      expect(app.address()).toBe('/notes');
    });
  }

  it('sends a user on from a page for guests', async () => {
    const app = await start();
    await app.login();
    expect(await app.go('/login?returnUrl=%2Fnotes')).toBe('/notes');
  });

  it('moves on from the login page when another tab signs in', async () => {
    const storage = mapStorage();
    const app = await start(usual, { storage });
    await app.go('/notes');
    await signedInTab({ storage });
    await until(() => app.address() === '/notes');
    expect(app.text()).toBe('private for alice');
  });

  it('stays on a public page when the session ends', async () => {
    const app = await start();
    await app.login();
    await app.go('/notes');
    await app.go('/about');
    await app.auth.logout();
    await settle();
    expect(app.address()).toBe('/about');
  });

  it("lets the app's own navigation after a logout stand", async () => {
    const app = await start();
    await app.login();
    await app.go('/notes');
    app.auth.logout();
    await app.go('/about');
    await settle();
    expect(app.address()).toBe('/about');
  });

  it('leaves a page whose role was taken away, and no other', async () => {
    const app = await start();
    await app.login('bob');
    await app.go('/admin');
    await app.auth.refresh();
    await settle();
    expect([app.address(), privatePagesMade]).toEqual(['/admin', 1]);
    server.roles['bob'] = ['user'];
    await app.auth.refresh();
    await until(() => app.address() === '/');
  });

  it('re-creates the page for another user, but not for the same', async () => {
    const app = await start();
    await app.login();
    await app.go('/notes?x=1');
    await app.login();
    await settle();
    expect(privatePagesMade).toBe(1);
    await app.login('bob');
    await until(() => app.text() === 'private for bob');
    expect(app.address()).toBe('/notes?x=1');
  });

  it('overrules canDeactivate when the session ends, and only then', async () => {
    const app = await start([...usual, { path: 'form', ...guarded, canDeactivate: [() => false] }]);
    for (let round = 0; round < 2; round++) {
      await app.login();
      await app.go('/form');
      expect(await app.go('/about')).toBe('/form');
      await app.auth.logout();
      await until(() => app.text() === 'public');
      await settle();
    }
  });

  it('overrules a canDeactivate that is waiting for an answer', async () => {
    const ask = jasmine.createSpy().and.returnValue(deferred().promise);
    const app = await start([...usual, { path: 'form', ...guarded, canDeactivate: [ask] }]);
    await app.login();
    await app.go('/form');
    app.go('/about');
    await until(() => ask.calls.any());
    await app.auth.logout();
    await until(() => app.text() === 'public');
    expect(app.address()).toBe('/about');
  });

  class KeepEveryPage extends BaseRouteReuseStrategy {
    pages = new Map();
    override shouldDetach = (route) => !!route.component;
    override store = (route, page) => void this.pages.set(route.routeConfig, page);
    override shouldAttach = (route) => !!this.pages.get(route.routeConfig);
    override retrieve = ((route) => this.pages.get(route.routeConfig)) as any;
  }
  const keepingPages = { providers: [{ provide: RouteReuseStrategy, useClass: KeepEveryPage }] };

  it("lets the app's RouteReuseStrategy keep a page for its own user", async () => {
    const app = await start(usual, keepingPages);
    await app.login();
    for (const url of ['/notes', '/about', '/notes']) await app.go(url);
    expect([app.text(), privatePagesMade]).toEqual(['private for alice', 1]);
  });

  for (const lastPage of ['/notes', '/about']) {
    it(`never hands a kept page to the next user, who signs in at ${lastPage}`, async () => {
      const app = await start(usual, keepingPages);
      await app.login();
      await app.go('/notes');
      await app.go(lastPage);
      await app.login('bob');
      await settle();
      await app.go('/notes');
      await until(() => app.text() === 'private for bob');
      expect(privatePagesMade).toBe(2);
    });
  }

  it('blanks the page when the login page cannot be loaded', async () => {
    const offline = { path: 'login', loadComponent: () => Promise.reject(new Error('Offline')) };
    const app = await start([offline, ...usual]);
    await app.login();
    await app.go('/notes');
    await app.auth.logout();
    await until(() => app.text() === '');
    expect(app.address()).toBe('/notes');
  });

  it('reaches a login page that is listed after a canMatch on the empty path', async () => {
    const app = await start([{ path: '', canMatch: [authGuard], children: [child] }, ...usual]);
    expect(await app.go('/a')).toBe('/login?returnUrl=/a');
  });

  const circles: Record<string, [Routes, string?]> = {
    'a guarded login page': [[{ path: '**', ...guarded }]],
    'a missing login page': [[usual[3], { path: '**', redirectTo: 'notes' }]],
    'a home that needs a role': [[{ path: '**', ...guarded, ...admins }], 'alice'],
    'a home for guests': [[{ path: '**', component: Private, canActivate: [guestGuard] }], 'alice'],
  };
  for (const [name, [routes, user]] of Object.entries(circles)) {
    it(`stops and names the cause at ${name}`, async () => {
      const app = await start(routes);
      if (user) await app.login(user);
      expect(await app.router.navigateByUrl('/notes')).toBeFalse();
      expect([app.errors, privatePagesMade]).toEqual([[jasmine.stringMatching('in a circle')], 0]);
    });
  }
});
