import { Component, inject, type OnDestroy } from '@angular/core';
import { NavigationEnd, provideRouter, Router, RouteReuseStrategy } from '@angular/router';
import {
  IonicRouteStrategy,
  NavController,
  IonRouterOutlet,
  IonTabs,
  provideIonicAngular,
} from '@ionic/angular';
import { authGuard, AuthService } from 'ngx-jwt-session';
import { providers as recipe } from '../../../../docs/recipes/ionic';
import { logoutRoute } from '../../../../docs/recipes/routing/logout-route';
import { server, signedInTab } from '../../test/tab';
import { settle, until } from '../../test/waiting';

/** The user of each guarded page that is alive, on screen or not. */
let owners: unknown[] = [];

@Component({ selector: 'app-private', template: '' })
class Private implements OnDestroy {
  owner = inject(AuthService).claims()!['sub'];
  constructor() {
    owners.push(this.owner);
  }
  ngOnDestroy() {
    owners.splice(owners.indexOf(this.owner), 1);
  }
}

@Component({ selector: 'app-public', template: '' })
class Public {}

@Component({ selector: 'app-tabs', imports: [IonTabs], template: '<ion-tabs />' })
class Tabs {}

@Component({ selector: 'app-ionic', imports: [IonRouterOutlet], template: '<ion-router-outlet />' })
class Root {}

/** As when the token has expired. */
const refreshFirst = () =>
  inject(AuthService)
    .refresh()
    .then(
      () => true,
      () => true,
    );

const guarded = (path) => ({ path, component: Private, canActivate: [authGuard] });
const routes = [
  guarded('first'),
  guarded('second'),
  { path: 'tabs', component: Tabs, children: [guarded('one'), guarded('two')] },
  { ...guarded('form'), canDeactivate: [() => true] },
  { ...guarded('dirty'), canDeactivate: [() => false] },
  { path: 'refreshing', component: Public, canActivate: [refreshFirst, authGuard] },
  logoutRoute,
  { path: '**', component: Public },
];

async function start(providers, ...pages) {
  owners = [];
  const tab = await signedInTab({
    providers: [
      provideIonicAngular({ animated: false }),
      { provide: RouteReuseStrategy, useClass: IonicRouteStrategy },
      provideRouter(routes),
      providers,
    ],
  });
  tab.app.bootstrap(Root, document.body.appendChild(document.createElement('div')));
  const router = tab.app.injector.get(Router);
  const rest = async () => {
    await settle();
    await until(() => !router.currentNavigation());
    await tab.app.whenStable();
  };
  await rest();
  for (const page of pages) await router.navigateByUrl(page).then(rest);
  return { ...tab, router, rest };
}

describe("Ionic's stack of pages", () => {
  const trails = [
    ['/first', '/second'],
    ['/first', '/about'],
    ['/tabs/one', '/tabs/two'],
  ];
  for (const trail of trails) {
    it(`keeps nothing of a user who logs out after ${trail}, with the recipe`, async () => {
      const tab = await start(recipe, ...trail);
      expect(owners).toContain('alice');
      void tab.auth.logout();
      await tab.router.navigateByUrl('/login');
      await until(() => !owners.length && tab.router.url === '/login');
      await tab.login('bob');
      await tab.router.navigateByUrl(trail[0]).then(tab.rest);
      expect(owners).toEqual(['bob']);
    });

    it(`keeps nothing of a user when the next signs in after ${trail}, with the recipe`, async () => {
      const tab = await start(recipe, ...trail);
      await tab.login('bob');
      await until(() => !owners.includes('alice') && tab.router.url === trail[1]);
      expect(console.warn).not.toHaveBeenCalledWith(jasmine.stringMatching(/previous user/));
    });
  }

  const ENDS = {
    'a link whose refresh is refused': [
      (tab) => (server.revokeAll(), tab.router.navigateByUrl('/refreshing')),
      '/login?returnUrl=%2Frefreshing',
    ],
    'the logout route': [(tab) => tab.router.navigateByUrl('/logout'), '/login'],
    'a logout during a navigation': [
      (tab) => (void tab.router.navigateByUrl('/about'), tab.auth.logout()),
      '/about',
    ],
  } as const;
  for (const [name, [end, url]] of Object.entries(ENDS)) {
    it(`keeps nothing of a user whose session ends at ${name}`, async () => {
      const tab = await start(recipe, '/first', '/second');
      await end(tab);
      await until(() => !owners.length && tab.router.url === url);
      await tab.login('bob').then(tab.rest);
      await tab.router.navigateByUrl('/first').then(tab.rest);
      expect(owners).toEqual(['bob']);
    });
  }

  for (const page of ['/form', '/dirty']) {
    it(`leaves ${page}, which has canDeactivate, for the login page`, async () => {
      const tab = await start(recipe, '/first', page);
      await tab.auth.logout();
      await until(() => !owners.length && tab.router.url === '/login');
      expect(tab.router.config.map(({ path }) => path)).toEqual(routes.map(({ path }) => path));
    });

    it(`re-creates ${page}, which has canDeactivate, for the next user`, async () => {
      const tab = await start(recipe, '/first', page);
      await tab.login('bob');
      await until(() => String(owners) === 'bob');
      expect(tab.router.url).toBe(page);
    });
  }

  it('leaves no empty page to go back to, if the app navigates away from it', async () => {
    const tab = await start(recipe, '/first');
    tab.router.events.subscribe((event) => {
      const isAtEmptyPage = event instanceof NavigationEnd && event.url === '/between-users';
      if (isAtEmptyPage) void tab.router.navigateByUrl('/about');
    });
    await tab.auth.logout();
    await until(() => tab.router.url === '/about' && !owners.length).then(tab.rest);
    expect(await tab.app.injector.get(NavController).pop()).toBeFalse();
  });

  it('is warned of without the recipe', async () => {
    const tab = await start([], '/first', '/second');
    await tab.auth.logout().then(tab.rest);
    await tab.login('bob');
    await tab.router.navigateByUrl('/first').then(tab.rest);
    expect(console.warn).toHaveBeenCalledWith(
      jasmine.stringMatching(/previous user.*recipes\/ionic.ts/),
    );
  });
});
