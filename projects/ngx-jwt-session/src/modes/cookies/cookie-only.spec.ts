import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { inject, runInInjectionContext } from '@angular/core';
import { gql, HttpLink as FetchLink } from '@apollo/client';
import { HttpLink } from 'apollo-angular/http';
import { authFetch, withBackend, withIdleTimeout, withUser } from 'ngx-jwt-session';
import { withReauthentication } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { cookieSession, graphqlBackend } from 'ngx-jwt-session/backends';
import { from, switchMap } from 'rxjs';
import { clientOf } from '../../../test/apollo';
import { deferred } from '../../../test/fake-server';
import { routedTab } from '../../../test/routed-tab';
import {
  endpoints,
  openTab,
  server,
  signedInTab,
  signInAtTheServer,
  storageKey,
} from '../../../test/tab';
import { failure, jump, settle, until, useFakeClock } from '../../../test/waiting';

const user = (more = {}) =>
  withUser<any>({ url: '/api/user', roles: (it) => it.permissions, id: (it) => it.name, ...more });
const cookies = (options = {}, ...features) => ({
  apiUrls: ['/api', '/graphql'],
  features: [withBackend(cookieSession(options)), ...features],
});
const refreshes = () => server.to('/api/refresh').length;
const nameIn = (tab) => tab.auth.user()?.name;

function holdingInterceptor() {
  const gate = deferred();
  const holding = (request, next) =>
    request.url === '/api/me'
      ? from(gate.promise).pipe(switchMap((): any => next(request)))
      : next(request);
  return { gate, providers: [provideHttpClient(withInterceptors([holding]))] };
}

describe('cookieSession', () => {
  useFakeClock();
  beforeEach(() => {
    Object.assign(server, { jar: {}, isCookieOnly: true });
    spyOn(window, 'fetch').and.callFake(server.fetch);
  });

  it('signs in with no token, and spends no refresh on a page load', async () => {
    (await signedInTab(cookies())).close();
    const tab = await openTab(cookies());
    expect([tab.auth.status(), await tab.auth.getAccessToken()]).toEqual(['signed-in', null]);
    expect([await tab.post(), refreshes()]).toEqual([{ user: 'alice' }, 0]);
  });

  it('stores no token that a reply holds anyway', async () => {
    server.script('/api/login', { body: { token: 'secret-id' } });
    await signedInTab(cookies());
    expect(localStorage.getItem(storageKey)).not.toContain('secret-id');
  });

  const failures: [object, string][] = [
    [{ status: 401 }, 'invalid-credentials'],
    [{ body: { success: false } }, 'bad-response'],
    [{ body: '<html>Hotel wifi</html>' }, 'unavailable'],
    [{ body: { errors: [{ message: 'Boom' }] } }, 'bad-response'],
    [{ body: { data: { login: null } } }, 'invalid-credentials'],
  ];
  for (const [reply, code] of failures) {
    it(`takes ${JSON.stringify(reply)} for no login`, async () => {
      const tab = await openTab(cookies(graphqlBackend({ login: '{ login }' })));
      server.script('/api/login', reply);
      expect([(await failure(tab.login())).code, tab.auth.status()]).toEqual([code, 'signed-out']);
    });
  }

  const query = (links) => (tab, uri) =>
    clientOf(tab, () => [authLink(), links(uri)]).query({ query: gql('{ news }') });
  const senders = {
    HttpClient: (tab, url) => tab.post(url),
    authFetch: (tab, url) =>
      runInInjectionContext(tab.app.injector, authFetch)(url, { method: 'POST' }),
    "apollo-angular's link": query((uri) => inject(HttpLink).create({ uri })),
    "Apollo's own link": query((uri) => new FetchLink({ uri, fetch: authFetch() })),
  };
  const csrf = { csrfHeader: 'X-CSRF', csrfCookie: 'access', refreshCsrfCookie: 'refresh' };
  const useCsrfCookies = () =>
    spyOnProperty(document, 'cookie').and.callFake(
      () => `access=a${refreshes()}; refresh=r${refreshes()}`,
    );
  const sentWith = ({ request, credentials, headers }: any) => [
    request?.withCredentials ?? credentials === 'include',
    headers.get('X-CSRF'),
  ];
  for (const [name, send] of Object.entries(senders)) {
    it(`sends credentials and the newest CSRF token through ${name}, to apiUrls only`, async () => {
      useCsrfCookies();
      const tab = await signedInTab(cookies(csrf));
      const reply = { body: { data: { news: 'news' } } };
      server.script('/graphql', { status: 401 }, reply, reply);
      await send(tab, '/graphql');
      await send(tab, '//other.test/graphql');
      expect(server.to('/graphql').map(sentWith)).toEqual([
        [true, 'a0'],
        [true, 'a1'],
        [false, null],
      ]);
    });
  }

  it('sends no CSRF token with a read, and the other one with a refresh and a logout', async () => {
    useCsrfCookies();
    const tab = await signedInTab(cookies(csrf));
    await tab.get();
    await tab.auth.refresh();
    await tab.auth.logout();
    expect(server.calls.slice(1).map(sentWith)).toEqual([
      [true, null],
      [true, 'r0'],
      [true, 'r1'],
    ]);
  });

  it('makes one refresh for all requests and tabs, and one replay', async () => {
    const tabs = [await signedInTab(cookies()), await openTab(cookies()), await openTab(cookies())];
    server.voidAccessTokens();
    await Promise.all(tabs.flatMap((tab) => [tab.post(), tab.get()]));
    expect([refreshes(), server.to('/api/me').length]).toEqual([1, 12]);
  });

  it('refreshes ahead of a lifetime that the reply states', async () => {
    server.script(
      '/api/login',
      () => (signInAtTheServer('alice'), { body: { data: { expires_in: 100 } } }),
    );
    const tab = await signedInTab(cookies());
    jump(80_000);
    await tab.get();
    await until(() => tab.events.includes('refreshed'));
    expect(server.to('/api/me').length).toBe(1);
  });

  it('is a plain server session with no refresh endpoint', async () => {
    const tab = await signedInTab({ ...cookies(), endpoints: { login: endpoints.login } });
    server.revokeAll();
    expect([(await failure(tab.get())).status, tab.auth.signOutReason()]).toEqual([401, 'refused']);
  });

  it('refreshes for a logout that wants a live cookie', async () => {
    server.wantsBearerAtLogout = true;
    const { auth } = await signedInTab(cookies());
    server.voidAccessTokens();
    await auth.logout();
    expect([server.liveRefreshTokens(), localStorage.length]).toEqual([0, 0]);
  });

  it('logs out when idle', async () => {
    const tab = await signedInTab(cookies({}, withIdleTimeout({ afterMs: 60_000 })));
    jump(60_000);
    await failure(tab.post());
    await until(() => !server.liveRefreshTokens());
    expect([tab.auth.signOutReason(), server.to('/api/me')]).toEqual(['idle', []]);
  });

  describe('never as another user:', () => {
    it("a rejected request is not replayed with another tab's new cookie", async () => {
      const [a, b] = [await signedInTab(cookies()), await openTab(cookies())];
      server.voidAccessTokens();
      const answer = server.hold('/api/me');
      const write = failure(a.post());
      spyOn(BroadcastChannel.prototype, 'postMessage');
      await b.login('bob');
      answer();
      expect([(await write).error.code, server.to('/api/me').length]).toEqual([
        'session-changed',
        1,
      ]);
    });

    it("a request that the app's interceptor has held is not sent", async () => {
      const { gate, providers } = holdingInterceptor();
      const tab = await signedInTab({ ...cookies(), providers });
      const write = failure(tab.post());
      await tab.login('bob');
      gate.resolve();
      expect([(await write).error.code, server.to('/api/me')]).toEqual(['session-changed', []]);
    });

    it('nor is it sent while the tab is still finding out who has signed in', async () => {
      const { gate, providers } = holdingInterceptor();
      const tab = await signedInTab({ ...cookies({}, user(), withReauthentication()), providers });
      const write = failure(tab.post());
      const answer = server.hold('/api/user');
      const login = tab.login('bob');
      await until(() => server.to('/api/user').length > 1);
      gate.resolve();
      await settle();
      answer();
      await login;
      expect([(await write).error.code, server.to('/api/me')]).toEqual(['session-changed', []]);
    });

    it("a reply is withheld from the next user, and the last one's cache is emptied", async () => {
      const tab = await signedInTab(cookies());
      const client = clientOf(tab, () => [
        authLink(),
        inject(HttpLink).create({ uri: '/graphql' }),
      ]);
      await client.query({ query: gql('{ notes }') });
      const answer = server.hold('/api/me');
      const late = failure(tab.get());
      await tab.login('bob');
      answer();
      expect([(await late).error.code, client.extract()]).toEqual(['session-changed', {}]);
    });

    it("a cookie that was replaced behind the app's back begins a new session at the next load", async () => {
      const tab = await signedInTab(cookies({}, user()));
      signInAtTheServer('bob');
      await tab.auth.reloadUser();
      expect([nameIn(tab), tab.events]).toEqual(['bob', ['signed-in', 'signed-in']]);
    });
  });

  describe('with findSession', () => {
    const finding = () => cookies({}, user({ findSession: true }));

    it('finds a session that the server began, with one request, before a guard decides', async () => {
      signInAtTheServer('bob');
      const tab = await routedTab(finding());
      expect([await tab.go('/admin'), nameIn(tab), tab.events]).toEqual(['/admin', 'bob', []]);
      expect(server.calls.map(({ path }) => path)).toEqual(['/api/user']);
    });

    it('finds one whose short-lived cookie has expired', async () => {
      signInAtTheServer('bob');
      server.voidAccessTokens();
      const tab = await routedTab(finding());
      expect([await tab.go('/admin'), refreshes()]).toEqual(['/admin', 1]);
    });

    it('leaves a visitor signed out, with no event and nothing stored', async () => {
      const tab = await routedTab(finding());
      expect([await tab.go('/notes'), tab.events, localStorage.length]).toEqual(['/login', [], 0]);
    });

    it('does not undo a logout that is still owed', async () => {
      const first = await signedInTab(finding());
      server.script('/api/logout', { status: 0 }, { status: 0 }, { status: 0 });
      await first.auth.logout();
      first.close();
      expect(await (await routedTab(finding())).go('/notes')).toBe('/login');
    });

    it('does not undo a logout that comes during the search', async () => {
      signInAtTheServer('bob');
      const answer = server.hold('/api/user');
      const tab = await openTab(finding());
      await until(() => server.calls.length);
      const logout = tab.auth.logout();
      answer();
      await logout;
      expect([tab.auth.status(), server.liveRefreshTokens()]).toEqual(['signed-out', 0]);
    });
  });

  it('finds a session at reloadUser(), as after a login in a pop-up', async () => {
    const tab = await openTab(cookies({}, user()));
    expect(server.calls).toEqual([]);
    signInAtTheServer('bob');
    await tab.auth.reloadUser();
    expect([nameIn(tab), tab.events]).toEqual(['bob', ['signed-in']]);
  });

  it('names a CSRF option that is missing', () => {
    expect(() => cookieSession({ csrfHeader: 'X-CSRF' })).toThrowError(
      /both csrfHeader and csrfCookie/,
    );
  });
});
