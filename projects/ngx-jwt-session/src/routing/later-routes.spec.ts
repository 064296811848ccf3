import { Component, inject } from '@angular/core';
import {
  ActivatedRoute,
  BaseRouteReuseStrategy,
  Router,
  RouteReuseStrategy,
  RouterOutlet,
  type Routes,
} from '@angular/router';
import { authGuard } from 'ngx-jwt-session';
import { deferred } from '../../test/fake-server';
import { routedApp } from '../../test/routed-app';
import { server } from '../../test/tab';
import { failure, pass, settle, until, useFakeClock } from '../../test/waiting';

@Component({ template: '{{ name }}<router-outlet />', imports: [RouterOutlet] })
class Page {
  name = inject(ActivatedRoute).routeConfig!.title;
}

const page = (path, title = path, more = {}) => ({ path, title, component: Page, ...more });
const lazy = (path, children, more = {}) => ({ path, loadChildren: async () => children, ...more });
const users = { canMatch: [authGuard] };
const [login, notes, notFound] = [page('login'), page('notes', 'notes', users), page('**', '404')];
const hanging = () => new Promise<never>(() => undefined);
const failing = () => Promise.reject(new Error('No such chunk'));

async function start(routes: Routes, signedInAt?: string, providers: any[] = []) {
  const app = await routedApp(routes, { providers });
  if (signedInAt) {
    await app.login();
    await app.go(signedInAt);
  }
  const shown = async () => {
    await until(async () => (await settle(), !app.router.currentNavigation()));
    return `${app.text()} at ${app.address()}`;
  };
  return { ...app, shown };
}

describe('a later route whose code', () => {
  useFakeClock();
  const later = (loadChildren) => ({ path: '', loadChildren });

  it('hangs does not keep a private page on screen after a logout', async () => {
    const app = await start([login, notes, later(hanging)], '/notes');
    await app.auth.logout();
    await settle();
    await pass(200);
    expect(app.text()).toBe('');
    await pass(10_000);
    expect(await app.shown()).toBe('login at /login');
  });

  it('hangs leaves a visitor on the login page after timeoutMs', async () => {
    const app = await start([login, notes, later(hanging)]);
    void app.go('/notes');
    await settle();
    await pass(10_000);
    expect(await app.shown()).toBe('login at /login?returnUrl=/notes');
  });

  it('fails leaves a visitor on the login page', async () => {
    const app = await start([login, notes, later(failing)]);
    // After any redirect, the router also leaves a failure unhandled.
    await jasmine.spyOnGlobalErrorsAsync(async () => {
      expect((await failure(app.go('/notes'))).message).toBe('No such chunk');
      expect(await app.shown()).toBe('login at /login?returnUrl=/notes');
    });
  });

  it('is slow takes over from an empty screen after a logout', async () => {
    const code = deferred<Routes>();
    const app = await start([login, notes, later(() => code.promise)], '/notes');
    await app.auth.logout();
    await settle();
    await pass(200);
    code.resolve([page('notes', 'teaser')]);
    expect(await app.shown()).toBe('teaser at /notes');
  });

  it('is there may take longer than timeoutMs to resolve', async () => {
    const data = deferred();
    const teaser = page('notes', 'teaser', { resolve: { data: () => data.promise } });
    const app = await start([login, notes, lazy('', [teaser])]);
    void app.go('/notes');
    await settle();
    await pass(20_000);
    data.resolve();
    expect(await app.shown()).toBe('teaser at /notes');
  });
});

describe('a private page is off the screen soon after a logout', () => {
  useFakeClock();
  const canDeactivate = [() => false];
  for (const more of [{}, { canDeactivate }]) {
    const guarded = page('notes', 'notes', { canActivate: [authGuard], ...more });
    const name = 'canDeactivate' in more ? ', with canDeactivate' : '';

    it(`although the login page's code is slow${name}`, async () => {
      const code = deferred<any>();
      const slowLogin = { path: 'login', title: 'login', loadComponent: () => code.promise };
      const app = await start([guarded, slowLogin], '/notes');
      await app.auth.logout();
      await settle();
      await pass(200);
      expect(app.text()).toBe('');
      code.resolve(Page);
      expect(await app.shown()).toBe('login at /login');
      expect(app.router.config.find(({ title }) => title === 'notes')!.canDeactivate).toBe(
        'canDeactivate' in more ? canDeactivate : undefined,
      );
    });

    it(`although the app's own navigation is slow${name}`, async () => {
      const code = deferred<Routes>();
      const goodbye = { path: 'goodbye', loadChildren: () => code.promise };
      const app = await start([guarded, login, goodbye], '/notes');
      void app.go('/goodbye');
      await app.auth.logout();
      await settle();
      await pass(200);
      expect(app.text()).toBe('');
      code.resolve([page('', 'goodbye')]);
      expect(await app.shown()).toBe('goodbye at /goodbye');
    });
  }

  const guarded = page('notes', 'notes', { canActivate: [authGuard] });
  /** Logs out while the app is on its way to a page whose guard has yet to answer. */
  async function leaveSlowly(providers?: any[]) {
    const answer = deferred<boolean>();
    const guard = jasmine.createSpy().and.returnValue(answer.promise);
    const children = [guarded, login, page('goodbye', 'goodbye', { canActivate: [guard] })];
    const app = await start([page('', 'shell ', { children })], '/notes', providers);
    const arrival = app.router.navigateByUrl('/goodbye');
    await app.auth.logout();
    await settle();
    await pass(200);
    expect(app.text()).toBe('shell ');
    return { ...app, answer, guard, arrival };
  }

  it("and the app's navigation runs once, to its end", async () => {
    const app = await leaveSlowly();
    app.answer.resolve(true);
    expect([await app.arrival, app.guard.calls.count()]).toEqual([true, 1]);
    expect(await app.shown()).toBe('shell goodbye at /goodbye');
  });

  it('and the login page follows if that navigation is refused', async () => {
    const app = await leaveSlowly();
    app.answer.resolve(false);
    expect(await app.shown()).toBe('shell login at /login');
  });

  it('and is back if its user is, before another page has come', async () => {
    const app = await leaveSlowly();
    await app.login();
    app.answer.resolve(false);
    expect(await app.shown()).toBe('shell notes at /notes');
  });

  it("and is not offered to the app's RouteReuseStrategy", async () => {
    class KeepsAll extends BaseRouteReuseStrategy {
      override shouldDetach = () => true;
    }
    const app = await leaveSlowly([{ provide: RouteReuseStrategy, useClass: KeepsAll }]);
    app.answer.resolve(true);
    expect(await app.shown()).toBe('shell goodbye at /goodbye');
  });
});

describe('canMatch sends a visitor to the login page', () => {
  const tabs = page('tabs', '', { children: [page('tab1', 'tab1', users)] });
  const ionic = lazy('', [tabs, { path: '', pathMatch: 'full', redirectTo: '/tabs/tab1' }]);
  for (const last of [[], [notFound]]) {
    it(`from Ionic's tabs, ${last.length ? 'with' : 'without'} a 404 page`, async () => {
      const app = await start([ionic, login, ...last]);
      expect(await app.go('/')).toBe('/login?returnUrl=/');
    });
  }

  const account = [
    page('account', 'account', { pathMatch: 'full', ...users }),
    { path: 'account', children: [page('register'), page('reset')] },
    login,
  ];
  it('where a later parent has no child to show', async () => {
    const app = await start(account);
    expect(await app.go('/account')).toBe('/login?returnUrl=/account');
    expect(await app.go('/account/reset')).toBe('/account/reset');
  });

  it('where such a parent is left at a logout', async () => {
    const app = await start(account, '/account');
    await app.auth.logout();
    expect(await app.shown()).toBe('login at /login');
  });

  it('where a later route has a parameter for a fixed word', async () => {
    const routes = [page('articles/new', 'editor', users), page('articles/:slug'), login];
    const app = await start(routes, '/articles/new');
    server.revokeAll();
    await failure(app.auth.refresh());
    expect(await app.shown()).toBe('login at /login?returnUrl=/articles/new');
  });

  it('where the fixed word is below a guarded shell', async () => {
    const shell = lazy('', [page('articles/new', 'editor')], users);
    const app = await start([login, shell, page('articles/:slug')], '/articles/new');
    await app.auth.logout();
    expect(await app.shown()).toBe('login at /login');
    expect(await app.go('/articles/old')).toBe('/articles/old');
  });

  it('where the app resets its routes during the search', async () => {
    let isReset = false;
    const addRoute = () => {
      const router = inject(Router);
      if (!isReset) router.resetConfig([page('about'), ...router.config]);
      return (isReset = true);
    };
    const late = page('late', 'late', { canMatch: [addRoute, authGuard] });
    const app = await start([login, notes, late, { path: 'old', redirectTo: 'about' }]);
    await app.go('/notes');
    expect(await app.go('/late')).toBe('/login?returnUrl=/late');
    expect([await app.go('/old'), app.router.config.length]).toEqual(['/about', 5]);
  });

  it('where a wildcard redirects to the guarded route', async () => {
    const app = await start([login, notes, { path: '**', redirectTo: '/notes' }]);
    expect([await app.go('/typo'), app.errors]).toEqual(['/login?returnUrl=/typo', []]);
  });

  it('where a later parent has no child to show, inside a layout', async () => {
    const layouts = [page('', 'layout', { children: [account[1]] }), login];
    const app = await start([account[0], ...layouts]);
    expect(await app.go('/account')).toBe('/login?returnUrl=/account');
  });

  for (const url of ['/notes', '/', '/by-function']) {
    it(`from ${url}, and does not ask the guard of a later catch-all`, async () => {
      const guard = jasmine.createSpy().and.callFake(() => inject(Router).parseUrl('/404'));
      const app = await start([
        { path: '', pathMatch: 'full', redirectTo: 'notes' },
        { path: 'by-function', redirectTo: () => '/notes' },
        ...[login, notes, page('404'), page(':slug', 'article', { canMatch: [guard] })],
      ]);
      expect([await app.go(url), guard.calls.count()]).toEqual([`/login?returnUrl=${url}`, 0]);
    });
  }

  it('where a redirect function leads back to the guarded route', async () => {
    const app = await start([login, notes, { path: '**', redirectTo: () => '/notes' }]);
    expect([await app.go('/typo'), app.errors]).toEqual(['/login?returnUrl=/typo', []]);
  });

  it('where the URL has outlets below the root', async () => {
    const children = [page('inbox'), page('draft', 'draft', { outlet: 'aside' })];
    const app = await start([login, page('mail', 'mail', { children, ...users }), notFound]);
    await app.go('/mail/(inbox//aside:draft)');
    expect(await app.shown()).toBe('login at /login?returnUrl=/mail/(inbox//aside:draft)');
  });

  it("but not where the app's matcher cannot cope with the empty URL", async () => {
    const matcher = (segments) => (segments[0].path === 'x' ? { consumed: segments } : null);
    const children = [page('', 'home'), { matcher, component: Page }];
    const app = await start([login, page('', 'shell', { children, ...users }), lazy('', children)]);
    await app.go('/');
    expect([await app.shown(), app.errors]).toEqual(['home at /', []]);
  });

  it('and asks canDeactivate once, and leaves the routes as they were', async () => {
    const canDeactivate = jasmine.createSpy().and.returnValue(true);
    const form = page('form', 'form', { canDeactivate: [canDeactivate] });
    const app = await start([login, form, notes, { path: 'old', redirectTo: 'form' }, notFound]);
    const partsOf = () =>
      app.router.config.map((it) => [it.path, it.redirectTo, it.canActivate, it.canDeactivate]);
    const before = partsOf();
    await app.go('/form');
    expect(await app.go('/notes')).toBe('/login?returnUrl=/notes');
    expect([canDeactivate.calls.count(), partsOf()]).toEqual([1, before]);
  });
});

describe('canMatch does not redirect', () => {
  it("from a later page whose own guard says no: that is the app's affair", async () => {
    const closed = page('notes', 'teaser', { canActivate: [() => false] });
    const app = await start([login, notes, closed]);
    await app.go('/notes');
    expect(await app.shown()).toBe(' at /');
  });

  it('from a later page whose component fails to load', async () => {
    const app = await start([login, notes, { path: 'notes', loadComponent: failing }]);
    expect((await failure(app.go('/notes'))).message).toBe('No such chunk');
    expect(await app.shown()).toBe(' at /');
  });

  for (const [name, flag] of Object.entries({
    'at once': () => false,
    later: () => settle().then(() => false),
  })) {
    it(`where an earlier guard of its list says no ${name}`, async () => {
      const flagged = page('beta', 'beta', { canMatch: [flag, authGuard] });
      const app = await start([login, flagged, lazy('', [page('about'), page(':slug'), notFound])]);
      await app.go('/beta');
      expect(await app.shown()).toBe(':slug at /beta');
    });
  }

  it('from a list that is a page without one of its children', async () => {
    const products = page('products', 'list', { children: [page(':id')] });
    const app = await start([lazy('', [page('notes')], users), login, products]);
    await app.go('/products');
    expect(await app.shown()).toBe('list at /products');
  });

  it('where lazy routes have a redirect for the URL', async () => {
    const outside = lazy('', [{ path: 'register', redirectTo: 'sign-up' }, page('sign-up')]);
    const app = await start([lazy('', [page('notes')], users), login, outside]);
    expect(await app.go('/register')).toBe('/sign-up');
  });
});
