import { HttpClient, httpResource } from '@angular/common/http';
import { inject, runInInjectionContext } from '@angular/core';
import { gql, HttpLink as FetchLink } from '@apollo/client';
import { HttpLink } from 'apollo-angular/http';
import { AUTH_CALL, authFetch, restBackend, withBackend, withUser } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { cookieSession } from 'ngx-jwt-session/backends';
import { switchMap } from 'rxjs';
import { clientOf } from '../../../test/apollo';
import { openTab, server, signedInTab, signInAtTheServer, storageKey } from '../../../test/tab';
import { pass, settle, until, useFakeClock } from '../../../test/waiting';

const cookies = (...features) => ({
  apiUrls: ['/api', '/graphql'],
  features: [withBackend(cookieSession()), ...features],
});
const inContext = <T>(tab, make: () => T) => runInInjectionContext(tab.app.injector, make);
const NEWS = gql`
  {
    news
  }
`;
const query = (tab, link) =>
  clientOf(tab, () => [authLink(), link()])
    .query<any>({ query: NEWS })
    .then(({ data }) => data.news.replace('news for ', '').replace('anyone', '') || null);

/** Each resolves with whom the server took the request for. */
const clients = {
  HttpClient: (tab) => tab.get('/api/public').then(({ user }) => user),
  authFetch: (tab) =>
    inContext(tab, authFetch)('/api/public').then(async (reply) => (await reply.json()).user),
  'apollo-angular': (tab) => query(tab, () => inject(HttpLink).create({ uri: '/graphql' })),
  "Apollo's own link": (tab) => query(tab, () => new FetchLink({ uri: '/graphql' })),
};

/** The cookie goes on working until the returned function is called. */
function slowLogout() {
  server.script('/api/logout', { status: 204 });
  const answer = server.hold('/api/logout');
  return () => ((server.jar = {}), answer());
}

describe('a request after a logout with cookies', () => {
  beforeEach(() => {
    Object.assign(server, { jar: {}, isCookieOnly: true });
    spyOn(window, 'fetch').and.callFake(server.fetch);
  });

  for (const [client, ask] of Object.entries(clients)) {
    for (const where of ['this tab', 'another tab']) {
      it(`waits for a slow logout in ${where}, with ${client}`, async () => {
        const tab = await signedInTab(cookies());
        const leaving = where === 'this tab' ? tab : await openTab(cookies());
        const finishLogout = slowLogout();
        void leaving.auth.logout();
        await until(() => !tab.auth.isAuthenticated());
        const user = ask(tab);
        await until(() => server.to('/api/logout').length);
        await settle();
        expect(server.calls.at(-1)!.path).toBe('/api/logout');
        finishLogout();
        expect(await user).toBeNull();
        expect(server.calls.at(-1)!.omitsCookies).toBeFalse();
      });
    }

    it(`goes without cookies while the logout is owed, with ${client}`, async () => {
      const tab = await signedInTab(cookies());
      server.script('/api/logout', { status: 503 });
      await tab.auth.logout();
      expect([await ask(tab), server.userOf(server.jar!.access)]).toEqual([null, 'alice']);
    });
  }

  it("does not bring the last user's data back into a watched query or a resource", async () => {
    const tab = await signedInTab(cookies());
    const client = clientOf(tab, () => [authLink(), inject(HttpLink).create({ uri: '/graphql' })]);
    const watched = client.watchQuery<any>({ query: NEWS });
    watched.subscribe({});
    const resource = inContext(tab, () =>
      httpResource<any>(() => `/api/public?for=${tab.auth.userKey()}`),
    );
    const shown = () => [watched.getCurrentResult().data?.news, resource.value()?.user];
    await until(() => String(shown()) === 'news for alice,alice');
    const finishLogout = slowLogout();
    const logout = tab.auth.logout();
    await until(() => server.to('/api/logout').length && resource.isLoading());
    await until(
      () => client.getObservableQueries('active').size && watched.getCurrentResult().loading,
    );
    finishLogout();
    await logout;
    await until(() => shown()[0] && resource.hasValue());
    expect(shown()).toEqual(['news for anyone', null]);
  });

  it('does not wait for a later login that needs it', async () => {
    const login = async (body) => (await tab.get('/api/public'), { body });
    const tab = await openTab({ features: [withBackend(cookieSession({ login }))] });
    await tab.login();
    await tab.auth.logout();
    await tab.login('bob');
    expect(await tab.get()).toEqual({ user: 'bob' });
  });

  it("does not wait if the logout's interceptor needs it", async () => {
    const askingFirst = (request, next) =>
      request.context.get(AUTH_CALL) === 'logout'
        ? inject(HttpClient)
            .get('/api/public')
            .pipe(switchMap((): any => next(request)))
        : next(request);
    const tab = await signedInTab({ ...cookies(), interceptors: [askingFirst] });
    await tab.auth.logout();
    expect(server.calls.slice(1).map(({ path, token }) => [path, !!token])).toEqual([
      ['/api/public', true],
      ['/api/logout', true],
    ]);
  });
});

describe('a logout that is owed', () => {
  it('is not sent with the cookie of a person who has signed in since', async () => {
    Object.assign(server, { jar: {}, isCookieOnly: true });
    const setup = cookies(withUser<any>({ url: '/api/user', id: ({ name }) => name }));
    const tab = await signedInTab(setup);
    server.script('/api/logout', { status: 503 });
    await tab.auth.logout();
    tab.close();
    signInAtTheServer('bob');
    const next = await openTab(setup);
    await until(() => !localStorage.length);
    expect([server.to('/api/logout').length, await next.get()]).toEqual([1, { user: 'bob' }]);
  });
});

describe('a logout that has failed', () => {
  useFakeClock();
  const logouts = () => server.to('/api/logout').length;
  const modes = {
    'cookies only': () => ((server.isCookieOnly = true), cookies()),
    'a refresh cookie': () => ({ features: [withBackend(restBackend({ refreshCookie: true }))] }),
  };
  const causes = {
    request: (tab) => tab.get('/api/public'),
    'request by authFetch': clients.authFetch,
    wake: () => document.dispatchEvent(new Event('visibilitychange')),
  };
  beforeEach(() => {
    server.jar = {};
    spyOn(window, 'fetch').and.callFake(server.fetch);
  });

  /** Waits for whatever attempt has asked for the cookie's lock by now. */
  const attempts = async () => {
    await settle();
    await navigator.locks.request(`ngx-jwt-session:${storageKey}:cookie`, () => undefined);
    await settle();
    return logouts();
  };

  for (const [mode, setup] of Object.entries(modes)) {
    for (const [name, cause] of Object.entries(causes)) {
      it(`is retried at the next ${name} after a growing pause, with ${mode}`, async () => {
        const tab = await signedInTab(setup());
        server.script('/api/logout', { status: 503 }, { status: 503 });
        await tab.auth.logout();
        const counts: number[] = [];
        for (const ms of [999, 1, 1999, 1, 60_000]) {
          await pass(ms);
          await cause(tab);
          counts.push(await attempts());
        }
        expect([counts, server.jar!.value]).toEqual([[1, 2, 2, 3, 3], undefined]);
      });
    }
  }

  it('honours Retry-After, but is retried at once when the browser is back online', async () => {
    const tab = await signedInTab(modes['cookies only']());
    server.script('/api/logout', { status: 503, headers: { 'Retry-After': '60' } });
    await tab.auth.logout();
    await pass(59_000);
    await tab.get('/api/public');
    expect(await attempts()).toBe(1);
    dispatchEvent(new Event('online'));
    expect(await attempts()).toBe(2);
  });

  for (const where of ['this tab', 'another tab']) {
    it(`gives the request in ${where} that retries it its cookies back`, async () => {
      const leaving = await signedInTab(modes['cookies only']());
      const tab = where === 'this tab' ? leaving : await openTab(cookies());
      server.script('/api/logout', { status: 503 });
      await leaving.auth.logout();
      await until(() => !tab.auth.isAuthenticated());
      await tab.get('/api/public');
      await pass(1000);
      expect(await tab.get('/api/public')).toEqual({ user: null });
      expect(server.to('/api/public').map((call) => call.omitsCookies)).toEqual([true, false]);
    });
  }
});
