import { Location } from '@angular/common';
import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { inject, provideEnvironmentInitializer, runInInjectionContext } from '@angular/core';
import { gql, HttpLink as FetchLink } from '@apollo/client';
import { HttpLink } from 'apollo-angular/http';
import {
  authFetch,
  authInterceptor,
  restBackend,
  withBackend,
  withIdleTimeout,
  withUser,
} from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { Reauthentication, withReauthentication } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { auth as aspNet } from '../../../../../docs/recipes/sessions/asp-net';
import { auth as spring } from '../../../../../docs/recipes/sessions/spring-spa';
import { clientOf } from '../../../test/apollo';
import { redirectTo } from '../../../test/fake-server';
import { endpoints, openTab, server, signedInTab, signInAtTheServer } from '../../../test/tab';
import { mapStorage, startApp, storageKey, tabOf } from '../../../test/tab';
import { failure, jump, pass, settle, until, useFakeClock } from '../../../test/waiting';

const user = (more = {}) => withUser<any>({ url: '/api/user', id: (it) => it.name, ...more });
const session = (options = {}, more = {}, ...features) => ({
  endpoints: { login: endpoints.login, logout: endpoints.logout },
  features: [withBackend(cookieSession(options)), user(more), ...features],
});
const paths = () => server.calls.map(({ path }) => path.replace('/api/', ''));
const nameIn = (tab) => tab.auth.user()?.name;
const isOwed = () => !!localStorage.getItem(storageKey)?.includes('undelivered');
const loginAs = (name) => () => (signInAtTheServer(name), redirectTo('/'));

describe('a server session', () => {
  useFakeClock();
  beforeEach(() => {
    Object.assign(server, { jar: {}, isCookieOnly: true, lifetimeS: 100_000 });
    spyOn(window, 'fetch').and.callFake(server.fetch);
  });

  describe('whose login answers with a page', () => {
    it('asks once who is signed in, and knows a wrong password by nobody', async () => {
      const tab = await openTab(session());
      server.script('/api/login', redirectTo('/login'), loginAs('alice'));
      expect((await failure(tab.login())).code).toBe('invalid-credentials');
      await tab.login();
      expect([nameIn(tab), paths()]).toEqual(['alice', ['login', 'user', 'login', 'user']]);
    });

    for (const status of [404, 403, 500]) {
      it(`asks after a redirect that ends in ${status}, with no warning`, async () => {
        const tab = await openTab(session());
        const end = { status, url: '/' };
        server.script('/api/login', end, () => (signInAtTheServer('alice'), end));
        expect((await failure(tab.login())).code).toBe('invalid-credentials');
        await tab.login();
        expect(nameIn(tab)).toBe('alice');
        expect(console.warn).not.toHaveBeenCalled();
      });
    }

    it("takes a captive portal's page for an outage", async () => {
      const tab = await openTab(session());
      ['/api/login', '/api/user'].forEach((path) => server.script(path, { body: '<html>Wifi' }));
      expect((await failure(tab.login())).code).toBe('unavailable');
    });

    it('rejects what it cannot tell, keeps the session, and names isRefused', async () => {
      const tab = await signedInTab(session());
      server.script('/api/login', redirectTo('/login'));
      const { code, message } = await failure(tab.login());
      expect([code, nameIn(tab)]).toEqual(['bad-response', 'alice']);
      expect(message).toContain('isRefused');
    });

    it('takes a form that is shown again for a refusal, over an unknown cookie too', async () => {
      const tab = await openTab(session());
      signInAtTheServer('alice');
      const body = '<!doctype html><input name="password" type="password">';
      server.script('/api/login', { ...redirectTo('/api/login'), body });
      expect((await failure(tab.login())).code).toBe('invalid-credentials');
    });

    it("does not go by the app's isRefused where Devise skips the password", async () => {
      const page = { ...redirectTo('/'), body: '<html><meta name="csrf-token" content="t">' };
      server.script('/', ...Array(5).fill(page));
      const isRefused = ({ status }) => status === 401;
      const tab = await signedInTab(session({ csrfUrl: '/', csrfHeader: 'X-CSRF', isRefused }));
      server.script('/api/login', { status: 201 });
      expect([(await failure(tab.login())).code, nameIn(tab)]).toEqual(['bad-response', 'alice']);
    });

    it("goes by the app's isRefused, which sees the final URL", async () => {
      const tab = await signedInTab(session({ isRefused: ({ url }) => url === '/login' }));
      server.script('/api/login', redirectTo('/login'), loginAs('alice'));
      expect((await failure(tab.login())).code).toBe('invalid-credentials');
      await expectAsync(tab.login()).toBeResolved();
    });

    it('keeps writes back after it, whatever an earlier question then answers', async () => {
      const tab = await signedInTab(session());
      const answerEarlier = server.hold('/api/user');
      const earlier = tab.auth.reloadUser().catch(() => undefined);
      await until(() => server.to('/api/user').length === 2);
      let answerLater: (() => void)[] = [];
      server.script('/api/login', () => {
        answerLater = [server.hold('/api/user'), server.hold('/api/user')];
        return loginAs('bob')();
      });
      const login = tab.login('bob');
      await until(() => server.to('/api/user').length === 5);
      const write = failure(tab.post());
      answerEarlier();
      await earlier;
      await settle();
      answerLater.forEach((answer) => answer());
      await Promise.all([login, write]);
      expect(server.to('/api/me')).toEqual([]);
    });

    it('logs out a cookie that the app knows nothing of, with findSession', async () => {
      const tab = await openTab(session({}, { findSession: true }));
      await tab.auth.whenReady();
      signInAtTheServer('alice');
      server.script('/api/login', redirectTo('/'));
      expect([(await failure(tab.login('bob'))).code, tab.auth.status()]).toEqual([
        'invalid-credentials',
        'signed-out',
      ]);
    });
  });

  it('does not log out the session that another tab has found first', async () => {
    const [storage, ofOtherTab] = [mapStorage(), mapStorage()];
    const other = await signedInTab({ ...session(), storage: ofOtherTab });
    other.close();
    const tab = await openTab({ ...session(), storage });
    const answer = server.hold('/api/user');
    const asked = server.to('/api/user').length;
    const search = tab.auth.reloadUser();
    await until(() => server.to('/api/user').length > asked);
    ofOtherTab.entries.forEach((value, key) => storage.setItem(key, value));
    await tab.auth.getAccessToken();
    dispatchEvent(new Event('focus'));
    document.dispatchEvent(new Event('visibilitychange'));
    await until(() => tab.auth.isAuthenticated());
    answer();
    await search;
    expect([nameIn(tab), server.to('/api/logout')]).toEqual(['alice', []]);
  });

  describe('owes its logout', () => {
    for (const status of [403, 419, 422, 204]) {
      it(`after a ${status} that leaves the user signed in`, async () => {
        const setup = session({}, { findSession: true });
        const first = await signedInTab(setup);
        server.script('/api/logout', ...Array(4).fill({ status }));
        await first.auth.logout();
        first.close();
        const { auth } = await openTab(setup);
        await auth.whenReady();
        expect([auth.status(), isOwed()]).toEqual(['signed-out', true]);
      });
    }

    it('after a 403 with a refresh cookie, until the server refuses that', async () => {
      Object.assign(server, { isCookieOnly: false });
      const { auth } = await signedInTab({
        features: [withBackend(restBackend({ refreshCookie: true }))],
      });
      server.script('/api/logout', { status: 403 }, { status: 403 });
      await auth.logout();
      expect(isOwed()).toBeTrue();
      server.revokeAll();
      dispatchEvent(new Event('online'));
      await until(() => !isOwed());
    });

    it('no longer after a redirect to a page, even with no user to ask', async () => {
      const { auth } = await signedInTab({
        ...session(),
        features: [withBackend(cookieSession())],
      });
      server.script('/api/logout', redirectTo('/'));
      await auth.logout();
      expect(isOwed()).toBeFalse();
    });

    it('no longer when the next person has come, who is then found', async () => {
      const setup = session({}, { findSession: true });
      const first = await signedInTab(setup);
      server.script('/api/logout', { status: 0 }, { status: 0 });
      await first.auth.logout();
      await first.auth.logout();
      first.close();
      signInAtTheServer('bob');
      const tab = await openTab(setup);
      await tab.auth.whenReady();
      expect([nameIn(tab), server.to('/api/logout').length]).toEqual(['bob', 2]);
    });

    it("no longer after a later login, even if the logout has overwritten that login's record", async () => {
      const setup = session({}, { findSession: true });
      const first = await signedInTab(setup);
      server.script('/api/logout', { status: 0 });
      await first.auth.logout();
      const owed = localStorage.getItem(storageKey)!;
      await first.login('bob');
      first.close();
      localStorage.setItem(storageKey, owed);
      const tab = await openTab(setup);
      await tab.auth.whenReady();
      expect(nameIn(tab)).toBe('bob');
    });

    it("not to the next person's cookie, when it is overdue", async () => {
      const setup = session({}, { findSession: true }, withIdleTimeout({ afterMs: 60_000 }));
      (await signedInTab(setup)).close();
      jump(60_000);
      signInAtTheServer('bob');
      const tab = await openTab(setup);
      await until(() => nameIn(tab) === 'bob');
      expect(server.to('/api/logout')).toEqual([]);
    });
  });

  it("finds a new session, although the stored one's stated lifetime has passed", async () => {
    const setup = session({ readTokens: () => ({ expiresInMs: 60_000 }) }, { findSession: true });
    (await signedInTab(setup)).close();
    jump(61_000);
    signInAtTheServer('bob');
    const tab = await openTab(setup);
    await tab.auth.whenReady();
    expect([nameIn(tab), tab.events]).toEqual(['bob', []]);
  });

  describe('at callbackRoute', () => {
    const arrive = async (setup, query = 'code=1') => {
      const opening = provideEnvironmentInitializer(() =>
        inject(Location).go(`/callback/?${query}`),
      );
      return openTab({ ...setup, callbackRoute: '/callback', providers: [opening] });
    };
    const modes = {
      'cookies only': () => session({}, {}, withIdleTimeout({ afterMs: 60_000 })),
      'a refresh cookie': () => {
        server.isCookieOnly = false;
        const backend = restBackend({ refreshCookie: true });
        return { features: [withBackend(backend), withIdleTimeout({ afterMs: 60_000 })] };
      },
    };
    for (const [mode, setup] of Object.entries(modes)) {
      it(`is a new login over a session that has idled out, with ${mode}`, async () => {
        (await signedInTab(setup())).close();
        jump(60_000);
        signInAtTheServer('alice');
        const { auth, events } = await arrive(setup());
        await auth.whenReady();
        expect([auth.status(), events, server.to('/api/logout')]).toEqual([
          'signed-in',
          ['signed-in'],
          [],
        ]);
      });
    }

    it('shows a visitor if the server knows nobody, and sends no logout', async () => {
      (await signedInTab(session())).close();
      server.revokeAll();
      const { auth } = await arrive(session());
      await auth.whenReady();
      expect([auth.status(), server.to('/api/logout')]).toEqual(['signed-out', []]);
    });

    for (const [query, isConfirmed] of [
      ['code=1', true],
      ['state=x&error=access_denied', false],
    ] as const) {
      it(`${isConfirmed ? 'confirms' : 'does not confirm'} a step-up with ?${query}`, async () => {
        const setup = () => session({}, {}, withReauthentication());
        const tab = await signedInTab(setup());
        const again = tab.app.injector.get(Reauthentication);
        const answer = again.request();
        const { auth } = await arrive(setup(), query);
        await auth.whenReady();
        await until(() => tab.auth.userKey() && (!isConfirmed || !again.isNeeded()));
        again.cancel();
        expect([await answer, auth.status()]).toEqual([isConfirmed, 'signed-in']);
      });
    }

    it('keeps the choice not to be remembered', async () => {
      const first = await openTab(session());
      await first.auth.login({ username: 'alice', password: 'right-horse' }, { persist: false });
      first.close();
      const back = await arrive(session());
      await back.auth.whenReady();
      back.close();
      document.cookie = `${storageKey}.open=; Path=/; Max-Age=0`;
      expect((await openTab(session())).auth.status()).toBe('signed-out');
    });

    it("holds back the stored user's writes if the server does not say who has come back", async () => {
      const setup = { ...session(), timeoutMs: 500 };
      (await signedInTab(setup)).close();
      signInAtTheServer('bob');
      server.script('/api/user', ...Array(20).fill({ status: 503 }));
      const tab = await arrive(setup);
      let error;
      void failure(tab.post()).then((thrown) => (error = thrown.error));
      await until(async () => (await pass(250), error));
      expect([error.code, server.to('/api/me')]).toEqual(['unavailable', []]);
    });

    it('waits out a short outage', async () => {
      signInAtTheServer('bob');
      server.script('/api/user', { status: 503 });
      const tab = await arrive(session());
      await until(() => server.calls.length);
      await pass(0);
      await pass(1000);
      await tab.auth.whenReady();
      expect(nameIn(tab)).toBe('bob');
    });

    it('sends the idle logout of a later login, although the arrival met an outage', async () => {
      server.script('/api/user', { status: 503 });
      const tab = await arrive({ ...modes['cookies only'](), timeoutMs: 500 });
      await until(() => server.calls.length);
      while (tab.auth.status() === 'restoring') await pass(250);
      await tab.login();
      while (tab.auth.isAuthenticated()) await pass(10_000);
      await until(() => server.to('/api/logout').length);
      expect(tab.auth.signOutReason()).toBe('idle');
    });

    it('needs cookies', async () => {
      expect((await failure(arrive({}))).message).toMatch(/callbackRoute needs cookieSession/);
    });
  });

  describe('with csrfUrl', () => {
    it("sends no CSRF token to a user's URL outside apiUrls", async () => {
      server.script('/csrf', ...Array(5).fill({ body: { token: 'secret' } }));
      const url = 'https://other.test/api/user';
      const tab = await openTab(session({ csrfUrl: '/csrf' }, { url, request: { body: {} } }));
      await tab.login();
      const sent = server.to('/api/user').map(({ headers }) => headers.get('X-XSRF-TOKEN'));
      expect(new Set(sent)).toEqual(new Set([null]));
    });

    const csrf = () => ({
      ...session({ csrfUrl: '/api/csrf' }),
      apiUrls: ['/api', '/graphql', 'https://api.test'],
    });
    const sentTo = (path) => server.to(path).map(({ headers }) => headers.get('X-XSRF-TOKEN'));
    const issue = (...tokens) =>
      server.script('/api/csrf', ...tokens.map((token) => ({ body: { token } })));

    const replies = [
      { headers: { 'X-XSRF-TOKEN': 'a+b=' } },
      {
        body: '<head><meta name="csrf-param" content="x"><meta content=\'a&#43;b&#x3D;\' name=csrf-token>',
      },
      { body: { csrfToken: 'a+b=' } },
      { body: 'a+b=\n' },
    ];
    for (const reply of replies) {
      it(`reads the token from ${JSON.stringify(reply)}`, async () => {
        server.script('/api/csrf', reply);
        await signedInTab(csrf());
        expect(sentTo('/api/login')).toEqual(['a+b=']);
      });
    }

    const mutate = (link) => (tab, uri) =>
      clientOf(tab, () => [authLink(), link(uri)]).mutate({ mutation: gql('mutation { news }') });
    const senders = {
      HttpClient: (tab, url) => tab.post(url),
      authFetch: (tab, url) =>
        runInInjectionContext(tab.app.injector, authFetch)(url, { method: 'POST' }),
      "apollo-angular's link": mutate((uri) => inject(HttpLink).create({ uri })),
      "Apollo's own link": mutate((uri) => new FetchLink({ uri, fetch: authFetch() })),
    };
    for (const [name, send] of Object.entries(senders)) {
      for (const who of ['a user', 'a visitor']) {
        it(`replays ${who}'s write once with a new token through ${name}, in apiUrls only`, async () => {
          if (who === 'a user') issue('for the login');
          issue('stale', 'new');
          const tab = await (who === 'a user' ? signedInTab : openTab)(csrf());
          const done = { body: { data: { news: 'done' } } };
          server.script('/graphql', { status: 419, body: { message: 'No' } }, done, done);
          await send(tab, 'https://api.test/graphql');
          await send(tab, 'https://other.test/graphql');
          expect(sentTo('/graphql')).toEqual(['stale', 'new', null]);
        });
      }
    }

    for (const way of ['a cookie', 'JSON']) {
      it(`fetches one token for each session, if it comes as ${way}`, async () => {
        const cookie = spyOnProperty(document, 'cookie').and.returnValue('');
        const boundToUser = (call) => {
          const token = `for-${server.userOf(call.token) ?? 'nobody'}`;
          if (way === 'a cookie') cookie.and.returnValue(`XSRF-TOKEN=${token}`);
          return { body: way === 'JSON' ? { token } : null };
        };
        server.script('/api/csrf', ...Array(9).fill(boundToUser));
        const tab = await signedInTab(csrf());
        await Promise.all([tab.post(), tab.post()]);
        server.revokeAll();
        await failure(tab.get());
        await tab.post('/api/public');
        await tab.login('bob');
        await tab.auth.logout();
        expect(['me', 'public', 'login', 'logout'].map((path) => sentTo(`/api/${path}`))).toEqual([
          ['for-alice', 'for-alice', null],
          ['for-nobody'],
          ['for-nobody', 'for-nobody'],
          ['for-bob'],
        ]);
        expect(server.to('/api/csrf').length).toBe(5);
      });
    }

    it('does not keep a logout waiting for a token when the page is left', async () => {
      const tab = await signedInTab(csrf());
      server.hold('/api/csrf');
      const asked = server.to('/api/csrf').length;
      void tab.auth.logout();
      await until(() => server.to('/api/csrf').length > asked);
      dispatchEvent(new Event('pagehide'));
      await settle();
      expect(server.to('/api/logout').length).toBe(1);
    });

    it('replays no failed validation, and no write a second time', async () => {
      issue('a', 'b', 'c');
      const tab = await signedInTab(csrf());
      const refusal = { status: 422, body: { status: 422, error: 'Unprocessable Entity' } };
      server.script('/api/me', { status: 422, body: { errors: ['No title'] } }, refusal, refusal);
      expect([(await failure(tab.post())).status, (await failure(tab.post())).status]).toEqual([
        422, 422,
      ]);
      expect(sentTo('/api/me')).toEqual(['b', 'b', 'c']);
    });

    it('takes a login that is refused for its token for no wrong password', async () => {
      const tab = await openTab(csrf());
      const refusal = { status: 403, body: { detail: 'CSRF Failed: CSRF token missing.' } };
      server.script('/api/login', refusal, refusal);
      expect([(await failure(tab.login())).code, server.to('/api/login').length]).toEqual([
        'bad-response',
        2,
      ]);
    });
  });

  describe('asks the user at', () => {
    const replies = {
      'a 403': { status: 403 },
      'a 419': { status: 419 },
      'a redirect': redirectTo('/login'),
      'a redirect to a missing page': { status: 404, url: '/Account/Login' },
    };
    for (const [name, reply] of Object.entries(replies)) {
      it(`${name}, which ends only a session that is gone`, async () => {
        const tab = await signedInTab(session());
        server.script('/api/me', reply, reply);
        await failure(tab.post());
        expect([tab.auth.status(), server.to('/api/me').length]).toEqual(['signed-in', 1]);
        server.script('/api/user', { status: 403, body: { detail: 'Not signed in' } });
        expect((await failure(tab.post())).error.code).toBe('session-expired');
      });
    }

    it('a 403 for a read, which is not replayed even if it looks like a stale CSRF token', async () => {
      const isCsrfRefused = ({ status }) => status === 403;
      server.script('/csrf', ...Array(3).fill({ body: { token: 't' } }));
      const tab = await signedInTab(session({ csrfUrl: '/csrf', isCsrfRefused }));
      server.script('/api/me', { status: 403 }, { status: 403 });
      expect((await failure(tab.get())).status).toBe(403);
      expect(paths().slice(-2)).toEqual(['me', 'user']);
      server.jar = {};
      await failure(tab.get());
      expect(tab.auth.signOutReason()).toBe('refused');
    });

    it("nothing that the app's own isRejected lets pass", async () => {
      const tab = await signedInTab(session({ isRejected: ({ status }) => status === 401 }));
      server.script('/api/me', { status: 403 });
      await failure(tab.post());
      expect(paths()).toEqual(['login', 'user', 'me']);
    });
  });

  describe('by a recipe, against a stand-in:', () => {
    const start = async (recipe) =>
      tabOf(await startApp([provideHttpClient(withInterceptors([authInterceptor])), recipe]));

    it("Spring Security's form login", async () => {
      const tab = await start(spring);
      const cookie = spyOnProperty(document, 'cookie').and.returnValue('');
      const issuing = (token) => () => (
        cookie.and.returnValue(`XSRF-TOKEN=${token}`),
        { body: {} }
      );
      const clearing = (act) => () => (cookie.and.returnValue(''), act());
      server.script('/csrf', issuing('first'), issuing('before'), issuing('after'));
      server.script('/login', redirectTo('/login?error'), clearing(loginAs('alice')));
      server.script(
        '/logout',
        clearing(() => ((server.jar = {}), redirectTo('/login?logout'))),
      );
      expect((await failure(tab.login())).code).toBe('invalid-credentials');
      expect(console.warn).toHaveBeenCalledOnceWith(
        jasmine.stringMatching('ended on an error page, with the fields username, password'),
      );
      await tab.login();
      expect(nameIn(tab)).toBe('alice');
      await tab.auth.logout();
      const [login, logout] = [server.to('/login')[1], server.to('/logout')[0]];
      expect([
        login.body,
        login.headers.get('X-XSRF-TOKEN'),
        logout.headers.get('X-XSRF-TOKEN'),
      ]).toEqual(['username=alice&password=right-horse', 'before', 'after']);
      expect(localStorage.length).toBe(0);
    });

    it("ASP.NET's cookies, which want a header of every request", async () => {
      const tab = await start(aspNet);
      server.script('/antiforgery/token', { body: { token: 't' } });
      server.script('/login', () => (signInAtTheServer('alice'), {}));
      server.script('/manage/info', { status: 401 }, { body: { email: 'alice@example.com' } });
      await tab.login();
      await tab.get();
      const headers = server.calls.map((call) => call.headers.get('X-Requested-With'));
      expect(headers).toEqual(Array(5).fill('XMLHttpRequest'));
    });
  });
});
