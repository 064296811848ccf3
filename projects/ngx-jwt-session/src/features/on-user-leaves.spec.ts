import {
  APP_INITIALIZER,
  ApplicationInitStatus,
  createEnvironmentInjector,
  EnvironmentInjector,
  ErrorHandler,
  inject,
  provideAppInitializer,
  provideEnvironmentInitializer,
  runInInjectionContext,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { ApolloLink, InMemoryCache } from '@apollo/client';
import { provideApollo } from 'apollo-angular';
import {
  AUTH_ENDPOINTS,
  AuthService,
  onUserLeaves,
  provideAuth,
  withReauthentication,
  withUser,
} from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { provideAuthTesting } from 'ngx-jwt-session/testing';
import { cart, resetLocalState, THEME } from '../../../../docs/recipes/local-state';
import { endpoints, openTab, server, signedInTab, startApp, type Tab } from '../../test/tab';
import { failure, settle, until } from '../../test/waiting';

/** Notes each call among the tab's events, with the user whom the signals show by then. */
function listen(tab: Tab, injector = tab.app.injector) {
  tab.events.length = 0;
  runInInjectionContext(injector, () =>
    onUserLeaves(() => tab.events.push(`left for ${tab.auth.userKey() ? 'a user' : 'nobody'}`)),
  );
  return () => tab.events.filter((event) => event.startsWith('left')).length;
}

describe('onUserLeaves', () => {
  it('calls back within logout(), ahead of the event', async () => {
    const tab = await signedInTab();
    listen(tab);
    const logout = tab.auth.logout();
    expect(tab.events).toEqual(['left for nobody', 'signed-out: logout']);
    await logout;
  });

  it('calls back when the server refuses the session', async () => {
    const tab = await signedInTab();
    listen(tab);
    server.revokeAll();
    await failure(tab.get());
    expect(tab.events).toEqual(['left for nobody', 'signed-out: refused']);
  });

  const id = ({ user }) => user;
  const USERS = {
    'a JWT': () => [],
    'a JWT and withUser': () => [withUser({ url: '/api/me' })],
    'opaque tokens and a prompt': () => [
      withUser<any>({ url: '/api/me', id }),
      withReauthentication(),
    ],
  };
  for (const [name, features] of Object.entries(USERS)) {
    describe(`with ${name}`, () => {
      beforeEach(() => (server.opaque = name.startsWith('opaque')));

      it("calls back once for another tab's user", async () => {
        const tab = await signedInTab({ features: features(), storage: 'local' });
        listen(tab);
        await (await openTab({ features: features(), storage: 'local' })).login('bob');
        await until(() => tab.events.includes('signed-in')).then(() => tab.auth.whenReady());
        expect(tab.events).toEqual(['left for a user', 'signed-in']);
      });

      it("is silent at a visitor's login, a refresh and the same user's login", async () => {
        const tab = await openTab({ features: features() });
        const calls = listen(tab);
        await tab.login();
        await tab.auth.refresh();
        await tab.login();
        expect(calls()).toBe(0);
        await tab.login('bob');
        expect(calls()).toBe(1);
      });
    });
  }

  for (const [when, features] of [
    ['at all', () => []],
    ['yet', () => [withUser<any>({ url: '/api/me', id })]],
  ] as const) {
    it(`takes a login for another user's if its owner cannot be told ${when}`, async () => {
      server.opaque = true;
      const tab = await signedInTab({ features: [...features()] });
      const calls = listen(tab);
      await tab.login();
      expect(calls()).toBe(1);
    });
  }

  it('ends with its injection context', async () => {
    const tab = await signedInTab();
    const injector = createEnvironmentInjector([], tab.app.injector.get(EnvironmentInjector));
    const calls = listen(tab, injector);
    injector.destroy();
    await tab.auth.logout();
    expect(calls()).toBe(0);
  });

  it('reports a callback that throws, and goes on with the others', async () => {
    const handleError = jasmine.createSpy();
    const tab = await signedInTab({
      providers: [{ provide: ErrorHandler, useValue: { handleError } }],
    });
    const error = new Error('No store');
    runInInjectionContext(tab.app.injector, () =>
      onUserLeaves(() => {
        throw error;
      }),
    );
    const calls = listen(tab);
    await tab.auth.logout();
    await tab.login();
    await tab.auth.logout();
    expect([calls(), handleError.calls.allArgs()]).toEqual([2, [[error], [error]]]);
  });

  const PLACES = {
    'an app initializer': (call) => provideAppInitializer(call),
    'an environment initializer': (call) => provideEnvironmentInitializer(call),
    "an initializer's factory": (call) => ({
      provide: APP_INITIALIZER,
      multi: true,
      useFactory: () => (call(), () => undefined),
    }),
  };
  for (const [name, provide] of Object.entries(PLACES)) {
    it(`can be called in ${name}, before the config has loaded`, async () => {
      let loaded;
      const callback = jasmine.createSpy();
      const app = await startApp([
        provide(() => onUserLeaves(callback)),
        provideAuth({ storageKey: crypto.randomUUID() }),
        { provide: AUTH_ENDPOINTS, useFactory: () => loaded },
        provideAppInitializer(() => settle().then(() => void (loaded = endpoints))),
      ]);
      await app.injector.get(ApplicationInitStatus).donePromise;
      const auth = app.injector.get(AuthService);
      await auth.setTokens(server.issue('alice'));
      await auth.logout();
      expect(callback).toHaveBeenCalledTimes(1);
    });
  }

  it('hears of a session that ends during the initializers', async () => {
    await signedInTab({ storage: 'local' });
    const callback = jasmine.createSpy();
    const providers = [
      provideAppInitializer(() => onUserLeaves(callback)),
      provideAppInitializer(() => inject(AuthService).logout()),
    ];
    await openTab({ storage: 'local', providers });
    expect(callback).toHaveBeenCalledTimes(1);
  });

  it("works in an app's unit test", async () => {
    const callback = jasmine.createSpy();
    TestBed.configureTestingModule({
      providers: [provideAuthTesting({ claims: { sub: 'alice' } })],
    });
    TestBed.runInInjectionContext(() => onUserLeaves(callback));
    await TestBed.inject(AuthService).logout();
    expect(callback).toHaveBeenCalledTimes(1);
  });

  it("keeps Apollo's local defaults through every change of user, with the recipe", async () => {
    const cache = new InMemoryCache();
    const apollo = provideApollo(() => ({
      cache,
      link: authLink({ cache }).concat(ApolloLink.empty()),
      devtools: { enabled: false },
    }));
    const tab = await openTab({ providers: [apollo, resetLocalState] });
    const seen: unknown[] = [];
    for (const change of [() => tab.login(), () => tab.login('bob'), () => tab.auth.logout()]) {
      cart(['book']);
      cache.writeQuery({ query: THEME, data: { theme: 'dark' } });
      await change().then(settle);
      seen.push([cache.readQuery<any>({ query: THEME })?.theme, cart().length]);
    }
    expect(seen).toEqual([
      ['light', 1],
      ['light', 0],
      ['light', 0],
    ]);
  });
});
