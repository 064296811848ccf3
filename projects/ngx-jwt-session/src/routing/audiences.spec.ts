import { Component } from '@angular/core';
import { provideRouter, Router } from '@angular/router';
import { authGuard, guestGuard, withUser } from 'ngx-jwt-session';
import { openTab, server, signedInTab } from '../../test/tab';
import { failure, useFakeClock } from '../../test/waiting';

@Component({ template: '' })
class Page {}

const page = (path, title, more = {}) => ({ path, component: Page, title, ...more });
const routes = () => [
  page('sign-up', 'sign-up', { canActivate: [guestGuard] }),
  {
    path: ':lang',
    canMatch: [(_route, [first]) => first?.path === 'en'],
    children: [
      page('sign-in', 'login', { canMatch: [guestGuard] }),
      page('sign-up', 'sign-up', { canActivate: [guestGuard] }),
    ],
  },
  page('prices', "guests' prices", { canMatch: [guestGuard] }),
  {
    path: '',
    canMatch: [guestGuard],
    children: [page('sign-in', 'login'), { path: '**', redirectTo: 'sign-in' }],
  },
  {
    path: '',
    canMatch: [authGuard],
    children: [
      page('', 'dashboard', { pathMatch: 'full' }),
      page('notes', 'notes'),
      page('prices', "users' prices"),
    ],
  },
];

const setup = (more = {}) => ({
  loginRoute: '/sign-in',
  storage: 'local' as const,
  features: [withUser({ url: '/api/user' })],
  ...more,
});
const openApp = () => openTab(setup({ providers: [provideRouter(routes())] }));

const unclearAnswers = {
  "a proxy's 404 for the user": () => {
    server.script('/api/user', { status: 404, body: '<h1>Not Found</h1>' });
    return openApp();
  },
  'a 404 for the refresh': async () => {
    const tab = await openApp();
    await tab.auth.whenReady();
    server.script('/api/refresh', { status: 404, body: {} });
    await failure(tab.auth.refresh());
    return tab;
  },
};

for (const [answer, open] of Object.entries(unclearAnswers)) {
  describe(`after ${answer}, guestGuard`, () => {
    useFakeClock();

    async function pageAt(url) {
      (await signedInTab(setup())).close();
      const router = (await open()).app.injector.get(Router);
      await router.navigateByUrl(url);
      let route = router.routerState.snapshot.root;
      while (route.firstChild) route = route.firstChild;
      return route.title;
    }

    for (const [url, title] of [
      ['/', 'dashboard'],
      ['/notes', 'notes'],
      ['/prices', "users' prices"],
    ]) {
      it(`leaves ${url} to the user's page`, async () => expect(await pageAt(url)).toBe(title));
    }

    it('opens the login page', async () => {
      expect(await pageAt('/sign-in?returnUrl=%2Fnotes')).toBe('login');
    });

    it("opens the same pages below the app's own canMatch", async () => {
      expect([await pageAt('/en/sign-in'), await pageAt('/en/sign-up')]).toEqual([
        'login',
        'sign-up',
      ]);
    });

    it("opens a page that takes no other's place", async () => {
      expect(await pageAt('/sign-up')).toBe('sign-up');
    });
  });
}
