import { HttpClient, HttpContext, httpResource } from '@angular/common/http';
import { computed, inject, runInInjectionContext } from '@angular/core';
import { provideRouter, Router } from '@angular/router';
import { AUTH_CALL, guestGuard, Reauthentication, restBackend, withBackend } from 'ngx-jwt-session';
import { withReauthentication, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { map } from 'rxjs';
import { redirectTo } from '../../../test/fake-server';
import { routedTab } from '../../../test/routed-tab';
import { endpoints, openTab, server, signedInTab } from '../../../test/tab';
import { signInAtTheServer, storageKey } from '../../../test/tab';
import { failure, pass, settle, until, useFakeClock } from '../../../test/waiting';

const user = (more = {}) =>
  withUser<any>({ url: '/api/user', roles: (it) => it.permissions, id: (it) => it.name, ...more });
const tokens = (more = {}) => ({ storage: 'local' as const, features: [user(more)] });
const loads = () => server.to('/api/user').length;
const nameIn = (tab) => tab.auth.user()?.name;

function cookies(more = {}, ...features) {
  server.jar ??= {};
  server.isCookieOnly = true;
  return { features: [withBackend(cookieSession()), user(more), ...features] };
}

/** A tab on the guarded page, which counts how often that page has been made. */
async function withDraft(setup) {
  const tab = await routedTab(setup);
  await tab.login();
  await tab.go('/notes');
  const page = () => tab.router.routerState.root.firstChild;
  const first = page();
  return { ...tab, hasDraft: () => page() === first };
}

describe("the question at the user's url", () => {
  useFakeClock();
  beforeEach(() => (server.opaque = true));

  it('is a call of the library, past every cache', async () => {
    const tab = await signedInTab(tokens());
    await tab.auth.refresh();
    await tab.get('/api/me', { context: new HttpContext() });
    await tab.auth.logout();
    expect(
      server.calls.map(({ request }) => [request!.context.get(AUTH_CALL), request!.cache]),
    ).toEqual([
      ['login', 'no-store'],
      ['user', 'no-store'],
      ['refresh', 'no-store'],
      ['user', 'no-store'],
      [null, undefined],
      ['logout', 'no-store'],
    ] as any);
  });

  it('can be a GraphQL query, whose rejection at status 200 is refreshed', async () => {
    const request = { body: { query: '{ me }' } };
    const fromUrl = (body) => body.data?.me && { name: body.data.me };
    const tab = await signedInTab(tokens({ url: '/graphql', request, fromUrl }));
    server.voidAccessTokens();
    await tab.auth.reloadUser();
    expect([nameIn(tab), server.to('/graphql').map(({ method }) => method)]).toEqual([
      'me for alice',
      ['POST', 'POST', 'POST'],
    ]);
  });

  it('carries no token outside apiUrls', async () => {
    const tab = await openTab(tokens({ url: 'https://other.test/api/user' }));
    await failure(tab.login());
    expect(server.to('/api/user').map(({ token }) => token)).toEqual([undefined, undefined]);
  });

  for (const body of [null, {}, { user: null }, { id: null, name: '' }, { data: { me: null } }]) {
    it(`takes ${JSON.stringify(body)} for a visitor`, async () => {
      server.script('/api/user', { body });
      const { auth } = await openTab(cookies({ findSession: true }));
      await auth.whenReady();
      expect([auth.status(), auth.userKey()]).toEqual(['signed-out', undefined]);
    });
  }

  const sources = {
    url: {},
    'load alone': { url: undefined, load: () => inject(HttpClient).get('/api/user') },
  };
  for (const [source, options] of Object.entries(sources)) {
    it(`keeps an opaque token that the server quotes out of the error, with ${source}`, async () => {
      const { auth } = await signedInTab(tokens(options));
      const quoting = ({ token }) => ({
        status: 400,
        body: { message: `Cannot use ${token} here` },
      });
      server.script('/api/user', quoting);
      expect((await failure(auth.reloadUser())).reply.body).toEqual({
        message: 'Cannot use [redacted] here',
      });
    });
  }

  const withNullField: [object, object][] = [
    [{ id: 7, name: 'Ann', user: null }, { id: undefined }],
    [{ name: 'Ann', user: null }, {}],
  ];
  for (const [body, options] of withNullField) {
    it(`takes ${JSON.stringify(body)} for a user, since it has an id of its own`, async () => {
      server.script('/api/user', { body });
      expect(nameIn(await signedInTab(tokens(options)))).toBe('Ann');
    });
  }

  it('takes { user: null } for a visitor although the app makes up an id from it', async () => {
    server.script('/api/user', { body: { user: null, csrf: 't' } });
    const id = (body) => `${body.tenant}:${body.name}`;
    const { auth } = await openTab(cookies({ findSession: true, id }));
    await auth.whenReady();
    expect(auth.status()).toBe('signed-out');
  });

  for (const retryAfter of ['60', 'Tue, 01 Jan 2030 00:01:00 GMT']) {
    it(`is asked again after Retry-After: ${retryAfter}`, async () => {
      server.script('/api/user', { status: 503, headers: { 'Retry-After': retryAfter } });
      const tab = await signedInTab(tokens());
      await pass(59_000);
      expect(loads()).toBe(1);
      await pass(1000);
      await until(() => nameIn(tab) === 'alice');
    });
  }

  it('tries a refresh before "nobody" ends a session', async () => {
    const tab = await signedInTab(cookies());
    server.script('/api/user', { body: null });
    await tab.auth.reloadUser();
    expect([nameIn(tab), server.to('/api/refresh').length]).toEqual(['alice', 1]);
  });

  for (const [name, reply] of Object.entries({
    'a 403': { status: 403 },
    'a page': redirectTo('/in'),
  })) {
    it(`ends a session in an unused tab after five minutes of ${name}`, async () => {
      const tab = await signedInTab({ features: [user()] });
      server.script('/api/user', ...Array(20).fill(reply));
      await failure(tab.auth.reloadUser());
      const start = Date.now();
      while (tab.auth.isAuthenticated() && Date.now() < start + 600_000) await pass(10_000);
      expect(tab.auth.signOutReason()).toBe('refused');
      expect(Date.now() - start).toBeGreaterThanOrEqual(300_000);
    });
  }

  it('opens the page of the person whose cookie has arrived over the stored session', async () => {
    const setup = cookies({}, withReauthentication());
    (await signedInTab(setup)).close();
    signInAtTheServer('bob');
    const tab = await routedTab(setup);
    const write = failure(tab.post('/api/save'));
    expect([await tab.go('/admin'), nameIn(tab)]).toEqual(['/admin', 'bob']);
    expect([(await write).error.code, server.to('/api/save')]).toEqual(['session-changed', []]);
  });

  it('sends nothing as the person whose token a replaced refresh cookie has bought', async () => {
    server.jar = {};
    const tab = await signedInTab({
      features: [withBackend(restBackend({ refreshCookie: true })), user()],
    });
    server.voidAccessTokens();
    server.jar.value = server.issue('bob').refreshToken;
    expect((await failure(tab.post())).error.code).toBe('session-changed');
    expect([nameIn(tab), server.to('/api/me').length]).toEqual(['bob', 1]);
  });

  it("sends nothing when another person's password is given for request()", async () => {
    const tab = await withDraft(cookies({}, withReauthentication()));
    const request = tab.app.injector.get(Reauthentication).request();
    await settle();
    await tab.login('bob');
    expect([await request, nameIn(tab)]).toEqual([false, 'bob']);
  });

  it('causes no storm when a resource that reads the user is turned down', async () => {
    const tab = await signedInTab({ ...tokens(), endpoints: { login: endpoints.login } });
    server.script('/api/cart', ...Array(100).fill({ status: 401 }));
    runInInjectionContext(tab.app.injector, () =>
      httpResource(() => `/api/cart?of=${nameIn(tab)}`),
    );
    for (let turn = 0; turn < 20; turn++) await pass(100);
    expect([server.to('/api/cart').length, loads()]).toEqual([1, 2]);
  });

  it('changes no signal when a second tab opens', async () => {
    const first = await signedInTab(tokens());
    const shown = first.auth.user();
    const heard = new BroadcastChannel(`ngx-jwt-session:${storageKey}:user`);
    const message = new Promise((resolve) => (heard.onmessage = resolve));
    await pass(1);
    await openTab(tokens());
    await message.finally(() => heard.close());
    await settle();
    expect(first.auth.user()).toBe(shown);
  });

  it('loads the user again for updateTokens, and re-creates the page for another tenant', async () => {
    const tab = await withDraft(tokens());
    await tab.auth.updateTokens({ accessToken: server.issue('alice').accessToken });
    expect([loads(), tab.hasDraft()]).toEqual([2, true]);
    await tab.auth.updateTokens({ accessToken: server.issue('bob').accessToken });
    expect([nameIn(tab), tab.auth.hasRole('admin'), loads()]).toEqual(['bob', true, 3]);
    await until(() => !tab.hasDraft());
  });

  for (const outages of [0, 1]) {
    it(`keeps the draft at the same user's login in another tab, after ${outages} outages`, async () => {
      const tab = await withDraft(cookies());
      const key = tab.auth.userKey();
      const other = await openTab(cookies());
      await other.auth.whenReady();
      server.script('/api/user', ...Array(outages * 2).fill({ status: 503 }));
      await other.login();
      await until(() => loads() >= 3 + outages);
      await pass(outages * 1000);
      await until(() => tab.events.length === 2);
      await settle();
      expect([tab.hasDraft(), tab.auth.userKey(), await tab.post()]).toEqual([
        true,
        key,
        { user: 'alice' },
      ]);
    });
  }

  it('sends no write of the open page while it is not known whose a login is', async () => {
    const tab = await withDraft(cookies());
    const answer = server.hold('/api/user');
    const login = tab.login('bob');
    await until(() => loads() === 2);
    const write = failure(tab.post('/api/save'));
    answer();
    await login;
    expect([(await write).error.code, server.to('/api/save')]).toEqual(['session-changed', []]);
  });

  it("waits out one outage at an admin's login, but not for ever", async () => {
    const landingAfter = async (outages) => {
      const tab = await routedTab({ features: [user()] });
      server.script('/api/user', ...Array(outages).fill({ status: 503 }));
      await tab.login('bob');
      const landing = tab.go('/admin');
      for (let second = 0; second < 10; second++) await pass(1000);
      return landing;
    };
    expect([await landingAfter(1), await landingAfter(9)]).toEqual(['/admin', '/']);
  });

  it("opens a guest's page over a session that the server has dropped", async () => {
    (await signedInTab(cookies())).close();
    server.revokeAll();
    const tab = await routedTab(cookies());
    tab.router.resetConfig([
      { path: 'reset', canActivate: [guestGuard], children: [] },
      ...tab.router.config,
    ]);
    await tab.go('/reset?token=1');
    expect(tab.router.url).toBe('/reset?token=1');
  });
});

describe('load beside url', () => {
  const addMenu = (found) =>
    inject(HttpClient)
      .get('/api/menu')
      .pipe(map((menu) => ({ ...found, menu })));

  it('adds to the user with ordinary requests, which login() waits for', async () => {
    const { auth } = await signedInTab(tokens({ load: addMenu }));
    expect(auth.user()).toEqual({ name: 'alice', permissions: ['user'], menu: { user: 'alice' } });
    expect(server.to('/api/menu')[0].request!.context.get(AUTH_CALL)).toBeNull();
  });

  it('never ends the session, nor waits for itself', async () => {
    server.script('/api/menu', { status: 401 });
    const setup = { ...tokens({ load: addMenu }), endpoints: { login: endpoints.login } };
    const { auth } = await signedInTab(setup);
    expect([auth.status(), auth.userStatus()]).toEqual(['signed-in', 'failed']);
  });
});

describe('setUser', () => {
  it('gives all tabs the profile with no request, ahead of a load that began before', async () => {
    const [a, b] = [await signedInTab(tokens()), await openTab(tokens())];
    await b.auth.whenReady();
    const answer = server.hold('/api/user');
    const earlier = a.auth.reloadUser();
    await until(() => loads() === 3);
    a.auth.setUser({ name: 'alice', permissions: ['editor'] });
    answer();
    await earlier;
    await until(() => b.auth.hasRole('editor'));
    expect([a.auth.roles(), loads()]).toEqual([['editor'], 3]);
  });

  it('takes no other user, and none for a visitor', async () => {
    const tab = await signedInTab(tokens());
    expect(() => tab.auth.setUser({ name: 'bob' })).toThrowError(/different user/);
    await tab.auth.logout();
    expect(() => tab.auth.setUser({ name: 'alice' })).toThrowError(/has ended/);
  });
});

describe('userKey', () => {
  const setups = {
    claims: () => ({}),
    'a loaded user': () => ((server.opaque = true), tokens()),
  };
  for (const [source, setup] of Object.entries(setups)) {
    it(`changes just when the person does, by ${source}`, async () => {
      const tab = await openTab(setup());
      const keys: unknown[] = [];
      const watched = computed(() => keys.push(tab.auth.userKey()));
      const steps = [tab.login, () => tab.auth.refresh(), tab.login, () => tab.login('bob')];
      for (const step of [...steps, () => tab.auth.logout()]) {
        let isDone = false;
        void step().then(() => (isDone = true));
        await until(() => (watched(), isDone));
      }
      expect(keys).toEqual([undefined, '"alice"', '"bob"', undefined]);
    });
  }

  it('takes each login of a user with no id for another person', async () => {
    server.opaque = true;
    const tab = await signedInTab();
    const first = tab.auth.userKey();
    await tab.auth.refresh();
    expect(tab.auth.userKey()).toBe(first!);
    await tab.login();
    expect([undefined, first]).not.toContain(tab.auth.userKey());
  });
});

describe('staleWhileRevalidate', () => {
  const stale = () => tokens({ staleWhileRevalidate: true });

  it('shows the stored user at once, and loads behind the guard', async () => {
    const first = await openTab(stale());
    await first.login('bob');
    first.close();
    server.roles['bob'] = ['user'];
    const answer = server.hold('/api/user');
    const tab = await routedTab(stale());
    await tab.auth.whenReady();
    expect([nameIn(tab), await tab.go('/admin')]).toEqual(['bob', '/admin']);
    answer();
    await until(() => tab.path() === '/');
  });

  it('leaves nothing of the user behind, and nothing that the last release would take as loaded', async () => {
    const { auth } = await signedInTab(stale());
    expect(JSON.parse(localStorage.getItem(`${storageKey}:user`)!).user).toBeUndefined();
    await auth.logout();
    expect(localStorage.length).toBe(0);
  });
});

it('finds tokens under "user" in a reply', async () => {
  server.script('/api/login', { body: { user: { token: server.issue('alice').accessToken } } });
  expect((await signedInTab()).user()).toBe('alice');
});

describe('a user whose answers are unclear, as after their account was deleted,', () => {
  useFakeClock();
  const routes = [
    { path: '', children: [] },
    { path: 'login', canActivate: [guestGuard], children: [] },
  ];

  async function start(setup) {
    const tab = await openTab({ ...setup, providers: [provideRouter(routes)] });
    const router = tab.app.injector.get(Router);
    const go = (url) => router.navigateByUrl(url).then(() => router.url);
    return { ...tab, router, go };
  }

  const asPage = {
    body: '<!doctype html><h1>Not Found</h1>',
    headers: { 'Content-Type': 'text/html' },
  };
  for (const reply of [{ status: 400 }, { status: 404 }, { status: 404, ...asPage }]) {
    const name = `${reply.status}${'body' in reply ? ' page' : ''}`;
    it(`can open the login page after a ${name}, stay on it, and sign in`, async () => {
      (await signedInTab(tokens())).close();
      server.script('/api/user', reply, { status: 503 });
      const tab = await start(tokens());
      expect([await tab.go('/login'), tab.auth.status()]).toEqual(['/login', 'signed-in']);
      expect(console.warn).toHaveBeenCalledOnceWith(jasmine.stringMatching('isRejected'));
      await pass(1000);
      await until(() => loads() === 3);
      await settle();
      expect(tab.router.url).toBe('/login');
      await tab.login('bob');
      await tab.auth.resumeNavigation();
      expect([nameIn(tab), await tab.go('/login')]).toEqual(['bob', '/']);
    });
  }

  it('is sent on from the login page once the server knows them again', async () => {
    (await signedInTab(tokens())).close();
    server.script('/api/user', { status: 404 });
    const tab = await start(tokens());
    await tab.go('/login');
    await pass(1000);
    await until(() => tab.router.url === '/');
    expect(nameIn(tab)).toBe('alice');
  });

  it('can open it if those answers are to the refresh, but not in an outage', async () => {
    const tab = await start({});
    await tab.login();
    server.script('/api/refresh', { status: 503 }, { status: 404, body: {} });
    await failure(tab.auth.refresh());
    expect(await tab.go('/login')).toBe('/');
    await pass(1000);
    await failure(tab.auth.refresh());
    expect(await tab.go('/login')).toBe('/login');
  });

  it("is signed out at once by the manual's isRejected", async () => {
    const isRejected = ({ status, url }) =>
      status === 401 || (status === 404 && !!url?.endsWith('/api/user'));
    const setup = { features: [user(), withBackend(restBackend({ isRejected } as any))] };
    const { auth } = await signedInTab(setup);
    server.script('/api/user', { status: 404 }, { status: 404 });
    await failure(auth.reloadUser());
    expect(auth.signOutReason()).toBe('refused');
  });
});
