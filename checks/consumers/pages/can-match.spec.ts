import { Location } from '@angular/common';
import { provideHttpClient } from '@angular/common/http';
import { provideLocationMocks } from '@angular/common/testing';
import { Component, inject } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { ActivatedRoute, provideRouter, Router, RouterOutlet } from '@angular/router';
import type { Route, Routes } from '@angular/router';
import { RouterTestingHarness } from '@angular/router/testing';
import { AuthGuard, authGuard, AuthService, provideAuth, withStorage } from 'ngx-jwt-session';

// `canMatch` leans on how the router searches, which may differ between versions of Angular.
// This file runs under both Jasmine and Vitest.

@Component({ template: '{{ name }}<router-outlet />', imports: [RouterOutlet] })
class Page {
  name = inject(ActivatedRoute).routeConfig?.title;
}

const page = (path: string, more: Route = {}): Route => ({
  path,
  title: path,
  component: Page,
  ...more,
});
const lazy = (children: Routes): Route => ({ path: '', loadChildren: async () => children });
const users = { canMatch: [authGuard] };
const [login, notes] = [page('login'), page('notes', users)];

async function start(routes: Routes, signedInAt?: string) {
  TestBed.configureTestingModule({
    providers: [
      provideRouter(routes),
      provideLocationMocks(),
      provideHttpClient(),
      provideAuth({ endpoints: { login: '/api/login' }, timeoutMs: 1000 }, withStorage('memory')),
    ],
  });
  const harness = await RouterTestingHarness.create();
  const [auth, router] = [TestBed.inject(AuthService), TestBed.inject(Router)];
  if (signedInAt) {
    await auth.setTokens({ accessToken: 'opaque' });
    await router.navigateByUrl(signedInAt);
  }
  const shown = () => {
    harness.detectChanges();
    const address = decodeURIComponent(TestBed.inject(Location).path());
    return `${harness.fixture.nativeElement.textContent} at ${address}`;
  };
  const expectToReach = async (expected: string) => {
    for (let waits = 0; waits < 300 && shown() !== expected; waits++) {
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    expect(shown()).toBe(expected);
  };
  return { auth, router, expectToReach };
}

describe('canMatch', () => {
  it('leaves a private page although the code of a later route hangs', async () => {
    const hanging = { path: '', loadChildren: () => new Promise<never>(() => undefined) };
    const app = await start([login, notes, hanging], '/notes');
    await app.auth.logout();
    await app.expectToReach(' at /notes');
    await app.expectToReach('login at /login');
  });

  it('redirects if the code of a later route fails', async () => {
    const failing = { path: '', loadChildren: () => Promise.reject(new Error('No such chunk')) };
    const app = await start([login, notes, failing, page('**')]);
    expect(await app.router.navigateByUrl('/notes').catch(String)).toContain('No such chunk');
    await app.expectToReach('login at /login?returnUrl=/notes');
  });

  it("redirects from Ionic's tabs", async () => {
    const tabs = page('tabs', { children: [page('tab1', users)] });
    const app = await start([
      lazy([tabs, { path: '', pathMatch: 'full', redirectTo: '/tabs/tab1' }]),
      login,
    ]);
    await app.router.navigateByUrl('/');
    await app.expectToReach('login at /login?returnUrl=/');
  });

  it('redirects where a later parent has no child to show', async () => {
    const parent = { path: 'account', children: [page('register'), page('reset')] };
    const app = await start(
      [page('account', { pathMatch: 'full', ...users }), parent, login],
      '/account',
    );
    await app.auth.logout();
    await app.expectToReach('login at /login');
    await app.router.navigateByUrl('/account');
    await app.expectToReach('login at /login');
  });

  it('redirects where a later route has a parameter for a fixed word', async () => {
    const app = await start(
      [page('articles/new', users), page('articles/:slug'), login],
      '/articles/new',
    );
    await app.auth.logout();
    await app.expectToReach('login at /login');
  });

  it('redirects with no error if lazy routes have no page, and leaves the table as it was', async () => {
    const app = await start([login, notes, lazy([page('about')])]);
    expect(await app.router.navigateByUrl('/notes')).toBe(true);
    await app.expectToReach('login at /login?returnUrl=/notes');
    expect(app.router.config.map(({ path }) => path)).toEqual(['login', 'notes', '']);
  });

  it('redirects if only a 404 page among lazy routes is left', async () => {
    const app = await start([login, notes, lazy([page('about'), page('**')]), page('**')]);
    await app.router.navigateByUrl('/notes');
    await app.expectToReach('login at /login?returnUrl=/notes');
  });

  it('redirects at once, and asks no guard of a later catch-all', async () => {
    let asked = 0;
    const counting = () => !!++asked;
    const own = page('notes', { canMatch: [counting, authGuard] });
    const app = await start([login, own, page(':slug', { canMatch: [counting] })]);
    await app.router.navigateByUrl('/notes');
    await app.expectToReach('login at /login?returnUrl=/notes');
    expect(asked).toBe(1);
  });

  it('redirects where a parent with no child to show is inside a layout', async () => {
    const layout = page('', { children: [{ path: 'notes', children: [page('shared')] }] });
    const app = await start([login, notes, layout]);
    await app.router.navigateByUrl('/notes');
    await app.expectToReach('login at /login?returnUrl=/notes');
  });

  it('gives each role its own wildcard', async () => {
    const below = (title: string) => ({ path: 'app', children: [page('**', { title })], ...users });
    const routes = [login, { ...below('full'), data: { roles: ['admin'] } }, below('basic')];
    const app = await start(routes, '/app/orders');
    await app.expectToReach('basic at /app/orders');
  });

  it("leaves a form without asking its canDeactivate, and keeps the form's guard", async () => {
    const form = page('form', { ...users, canDeactivate: [() => false] });
    const app = await start([login, form], '/form');
    await app.auth.logout();
    await app.expectToReach('login at /login');
    expect(app.router.config[1].canDeactivate).toBe(form.canDeactivate);
  });

  it('serves as canLoad', async () => {
    const app = await start([login, { ...lazy([page('')]), path: 'jobs', canLoad: [AuthGuard] }]);
    await app.router.navigateByUrl('/jobs');
    await app.expectToReach('login at /login?returnUrl=/jobs');
  });

  it('does not redirect where an earlier guard says no', async () => {
    const flagged = page('beta', { canMatch: [() => false, authGuard] });
    const app = await start([login, flagged, lazy([page('about'), page(':slug')])]);
    await app.router.navigateByUrl('/beta');
    await app.expectToReach(':slug at /beta');
  });
});
