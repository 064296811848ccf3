import { Location } from '@angular/common';
import { Component, inject } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import type { Routes } from '@angular/router';
import { authGuard, AuthService, guestGuard } from 'ngx-jwt-session';
import { deferred } from '../../test/fake-server';
import { routedApp } from '../../test/routed-app';
import { mapStorage, server, signedInTab } from '../../test/tab';
import { failure, settle, until } from '../../test/waiting';
import { ReturnUrls } from './return-urls';

@Component({ template: '' })
class Page {}

@Component({ template: '' })
class Logout {
  done = inject(AuthService).logout();
}

const page = (path, more = {}) => ({ path, component: Page, ...more });
const login = page('login', { canActivate: [guestGuard] });
const inside = [
  page(''),
  page('notes'),
  page('customers/:id'),
  page('logout', { component: Logout }),
];

for (const guard of ['canActivate', 'canActivateChild', 'canMatch']) {
  describe(`under ${guard}, the returnUrl`, () => {
    const shell = { path: '', [guard]: [authGuard], children: inside };

    async function atCustomer(config = {}) {
      const app = await routedApp([login, page('about'), shell], config);
      await app.login();
      await app.go('/customers/42?q=private');
      const atLogin = () =>
        until(() => app.address().startsWith('/login') && !app.router.currentNavigation()).then(
          app.address,
        );
      return { ...app, atLogin };
    }

    it('is dropped at a logout, so the next user starts at home', async () => {
      const app = await atCustomer();
      await app.auth.logout();
      expect(await app.atLogin()).toBe('/login');
      await app.login('bob');
      await app.auth.resumeNavigation();
      expect(app.address()).toBe('/');
    });

    it('is dropped at a logout in another tab', async () => {
      const storage = mapStorage();
      const other = await signedInTab({ storage });
      const app = await atCustomer({ storage });
      await settle();
      await other.auth.logout();
      expect(await app.atLogin()).toBe('/login');
    });

    it('is dropped when the page navigates by itself, at once or later', async () => {
      const app = await atCustomer();
      const loggedOut = app.auth.logout();
      await app.go('/customers/43');
      expect(await app.atLogin()).toBe('/login');
      await loggedOut;
      expect(await app.go('/notes')).toBe('/login');
    });

    it('never leads back to a logout route', async () => {
      const app = await atCustomer();
      await app.go('/logout');
      app.text();
      expect(await app.atLogin()).toBe('/login');
    });

    it('is back for a link that somebody clicks after a logout', async () => {
      const app = await atCustomer();
      await app.auth.logout();
      await app.atLogin();
      document.body.click();
      expect(await app.go('/notes')).toBe('/login?returnUrl=/notes');
    });

    it("is dropped when Back leads to the last user's page", async () => {
      const app = await atCustomer();
      app.router.setUpLocationChangeListener();
      await app.go('/about');
      await app.auth.logout();
      document.body.click();
      TestBed.inject(Location).back();
      expect(await app.atLogin()).toBe('/login');
    });

    it('is kept when the session ends by itself, also after an earlier logout', async () => {
      const app = await atCustomer();
      await app.auth.logout();
      await app.atLogin();
      await app.login();
      await app.go('/notes');
      server.revokeAll();
      await failure(app.auth.refresh());
      expect(await app.atLogin()).toBe('/login?returnUrl=/notes');
    });
  });
}

it('takes the returnUrl off a login page that was open all through the session', async () => {
  const app = await routedApp([page('login'), page('notes', { canActivate: [authGuard] })]);
  await app.go('/notes');
  await app.login();
  await app.auth.logout();
  await until(() => !app.router.currentNavigation());
  expect(app.address()).toBe('/login');
});

it('keeps the returnUrl of a link after a reload, although the app has reset its routes', async () => {
  spyOn(performance, 'getEntriesByType').and.returnValue([{ type: 'reload' } as any]);
  const routes = [login, page('about'), page('notes', { canActivate: [authGuard] })];
  const app = await routedApp(routes, { storage: 'local' });
  await app.go('/about');
  app.router.resetConfig(routes);
  expect(await app.go('/notes')).toBe('/login?returnUrl=/notes');
});

it("does not change a history entry during the app's navigation", async () => {
  const answer = deferred<boolean>();
  const routes = [page('login'), page('about', { canActivate: [() => answer.promise] })];
  const app = await routedApp(routes, { storage: 'local' });
  const location = TestBed.inject(Location);
  const isDated = () => 'ngx-jwt-session:login' in (location.getState() as object);
  TestBed.inject(ReturnUrls);
  await app.go('/login?returnUrl=/first');
  void app.go('/about');
  // The ledger answers in order, so by the end of this login the entry has been looked at.
  await app.login();
  expect(isDated()).toBeFalse();
  await app.go('/login?returnUrl=/second');
  await until(isDated);
});

describe('resumeNavigation', () => {
  async function atLogin() {
    const code = deferred();
    const loadChildren = () => code.promise.then(() => [page('')]);
    const routes: Routes = [login, page(''), page('about')];
    const app = await routedApp([
      ...routes,
      { path: 'notes', canMatch: [authGuard], loadChildren },
    ]);
    await app.go('/notes?a=1');
    const submit = () => app.login().then(() => app.auth.resumeNavigation());
    return { ...app, code, submit };
  }

  for (const first of ['lazy code', 'second login']) {
    it(`ends on the wanted page after a second submit, if the ${first} arrives first`, async () => {
      const app = await atLogin();
      const one = app.submit();
      await until(() => app.router.currentNavigation());
      const answer = server.hold('/api/login');
      const two = app.submit();
      (first === 'lazy code' ? app.code.resolve : answer)();
      await (first === 'lazy code' ? one : until(() => server.to('/api/login').length === 2));
      await settle();
      app.code.resolve();
      answer();
      await Promise.all([one, two]);
      await settle();
      expect(app.address()).toBe('/notes?a=1');
    });
  }

  it('goes home from a page that the user has gone to since', async () => {
    const app = await atLogin();
    app.code.resolve();
    await app.submit();
    await app.go('/about');
    await app.auth.resumeNavigation();
    expect(app.address()).toBe('/');
  });
});
