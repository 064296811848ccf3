import { inject, runInInjectionContext } from '@angular/core';
import { gql } from '@apollo/client';
import { HttpLink } from 'apollo-angular/http';
import { authFetch, withBackend, withUser } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { cookieSession } from 'ngx-jwt-session/backends';
import { clientOf } from '../../../test/apollo';
import { redirectTo } from '../../../test/fake-server';
import { mapStorage, openTab, server, signedInTab } from '../../../test/tab';
import { signInAtTheServer, storageKey } from '../../../test/tab';
import { failure, settle, until } from '../../../test/waiting';

const setup = (more = {}) => ({
  features: [withBackend(cookieSession({ csrfUrl: '/api/csrf' })), withUser({ url: '/api/user' })],
  ...more,
});
const sentTo = (path) => server.to(path).map(({ headers }) => headers.get('X-XSRF-TOKEN'));
const fetches = () => server.to('/api/csrf').length;

async function reload(tab, options = setup()) {
  await settle();
  tab.close();
  const next = await openTab(options);
  await next.auth.whenReady();
  await settle();
  return next;
}

describe('a CSRF token in a cookie', () => {
  let cookie: jasmine.Spy;
  beforeEach(() => {
    Object.assign(server, { jar: {}, isCookieOnly: true });
    cookie = spyOnProperty(document, 'cookie').and.returnValue('');
    // As with ASP.NET, the token is bound to the user, and a login does not change the cookie.
    const boundToUser = ({ token }) => {
      cookie.and.returnValue(`XSRF-TOKEN=for-${server.userOf(token) ?? 'nobody'}`);
      return {};
    };
    server.script('/api/csrf', ...Array(20).fill(boundToUser));
  });

  const stores = {
    localStorage: () => undefined,
    'an asynchronous store': () => {
      const store = mapStorage();
      return { ...store, getItem: async (key) => store.getItem(key) };
    },
  };
  for (const [name, store] of Object.entries(stores)) {
    it(`goes with the first write after a reload at once, with ${name}`, async () => {
      const options = setup({ storage: store() });
      const tab = await reload(await signedInTab(options), options);
      const saving = tab.post();
      expect([sentTo('/api/me'), fetches()]).toEqual([['for-alice'], 2]);
      await tab.auth.logout();
      expect(await saving).toEqual({ user: 'alice' });
    });
  }

  it("goes with a visitor's first write after a reload at once", async () => {
    const first = await openTab(setup());
    await first.post('/api/public');
    const saving = (await reload(first)).post('/api/public');
    expect(sentTo('/api/public')).toEqual(['for-nobody', 'for-nobody']);
    await saving;
  });

  it("is fetched again if it may be the visitor's, as in a session of an earlier release", async () => {
    const first = await signedInTab(setup());
    await settle();
    localStorage.removeItem(`${storageKey}:csrf`);
    cookie.and.returnValue('XSRF-TOKEN=for-nobody');
    await (await reload(first)).post();
    expect(sentTo('/api/me')).toEqual(['for-alice']);
  });

  it('is fetched again after a logout and a reload, and leaves nothing stored until then', async () => {
    const first = await signedInTab(setup());
    await first.auth.logout();
    const tab = await reload(first);
    expect(localStorage.length).toBe(0);
    await tab.post('/api/public');
    expect(sentTo('/api/public')).toEqual(['for-nobody']);
  });

  it('is fetched again after a reload if a write was turned down with no reason', async () => {
    const first = await signedInTab(setup());
    await settle();
    cookie.and.returnValue('XSRF-TOKEN=from-before-a-restart');
    server.script('/api/me', { status: 400 });
    await failure(first.post());
    await (await reload(first)).post();
    expect(sentTo('/api/me')).toEqual(['from-before-a-restart', 'for-alice']);
  });

  describe('that an earlier page fetched, and that the server has forgotten', () => {
    const STALE = 'from-before-a-restart';
    const turnDownStale = (path, reply, accepted = {}) =>
      server.script(
        path,
        ...Array(4).fill(({ headers }) =>
          headers.get('X-XSRF-TOKEN') === STALE ? reply : accepted,
        ),
      );

    async function start(options = setup()) {
      const first = await signedInTab(options);
      await settle();
      cookie.and.returnValue(`XSRF-TOKEN=${STALE}`);
      return reload(first, options);
    }

    for (const body of [null, '', { title: 'Bad Request', status: 400, traceId: '1' }]) {
      it(`is replaced for all writes that get a 400 with ${JSON.stringify(body)}`, async () => {
        const tab = await start();
        turnDownStale('/api/me', { status: 400, body });
        const [answerFirst, answerSecond] = [server.hold('/api/me'), server.hold('/api/me')];
        const [first, second] = [tab.post(), tab.post()];
        answerFirst();
        await first;
        answerSecond();
        await second;
        expect(sentTo('/api/me')).toEqual([STALE, STALE, 'for-alice', 'for-alice']);
        expect([fetches(), server.to('/api/refresh').length]).toEqual([3, 0]);
      });
    }

    it('is replaced for authFetch and Apollo too', async () => {
      spyOn(window, 'fetch').and.callFake(server.fetch);
      turnDownStale('/api/me', { status: 400 });
      turnDownStale('/graphql', { status: 400 }, { body: { data: { save: true } } });
      const tab = await start();
      const client = clientOf(tab, () => [
        authLink(),
        inject(HttpLink).create({ uri: '/graphql' }),
      ]);
      const [response, { data }] = await Promise.all([
        runInInjectionContext(tab.app.injector, authFetch)('/api/me', { method: 'POST' }),
        client.mutate({ mutation: gql('mutation { save }') }),
      ]);
      expect([response.status, data]).toEqual([200, { save: true }]);
      expect([sentTo('/api/me'), sentTo('/graphql')]).toEqual(Array(2).fill([STALE, 'for-alice']));
    });

    for (const reply of [
      { status: 400, body: { title: 'Invalid', status: 400, errors: { name: ['Required'] } } },
      { status: 400, body: { message: 'No' } },
      { status: 403 },
      { status: 500 },
      { status: 200, ...redirectTo('/errors/400') },
    ]) {
      it(`is replaced for the next write after ${JSON.stringify(reply)}`, async () => {
        const tab = await start();
        turnDownStale('/api/me', reply);
        expect((await failure(tab.post())).status).toBe(reply.status);
        await tab.post();
        expect(sentTo('/api/me')).toEqual([STALE, 'for-alice']);
      });
    }

    it('is replaced for the refresh, whose 400 would end the session', async () => {
      const { auth } = await start();
      server.script('/api/refresh', { status: 400, body: { message: 'No' } });
      await auth.refresh();
      expect([sentTo('/api/refresh'), auth.status()]).toEqual([[STALE, 'for-alice'], 'signed-in']);
    });

    it('is replaced for the logout', async () => {
      const { auth } = await start();
      server.script('/api/logout', { status: 400 });
      await auth.logout();
      expect([sentTo('/api/logout'), server.jar!.access]).toEqual([
        [STALE, 'for-alice'],
        undefined,
      ]);
    });

    it('brings no replay of a read, nor of a write with the new token', async () => {
      const tab = await start();
      server.script('/api/me', ...Array(9).fill({ status: 400 }));
      for (const send of [tab.get, tab.post, tab.post]) await failure(send());
      expect(sentTo('/api/me')).toEqual([null, STALE, 'for-alice', 'for-alice']);
      expect([fetches(), server.to('/api/refresh').length]).toEqual([3, 0]);
    });

    it("brings no replay with another person's cookie", async () => {
      const id = (user) => user.name;
      const features = [setup().features[0], withUser<any>({ url: '/api/user', id })];
      const tab = await start(setup({ features }));
      turnDownStale('/api/me', { status: 400 });
      signInAtTheServer('bob');
      expect((await failure(tab.post())).error.code).toBe('session-changed');
      expect(sentTo('/api/me')).toEqual([STALE]);
    });
  });

  it('is not blamed for a 400 if the server issues the same one again', async () => {
    const tab = await reload(await signedInTab(setup()));
    server.script('/api/me', { status: 400 }, { status: 400 });
    await failure(tab.post());
    await failure(tab.post());
    expect([sentTo('/api/me'), fetches()]).toEqual([['for-alice', 'for-alice'], 3]);
  });

  it('goes as it is with a write of a page that is being left', async () => {
    cookie.and.returnValue('XSRF-TOKEN=at-hand');
    const tab = await openTab(setup());
    dispatchEvent(new Event('pagehide'));
    const saving = tab.post('/api/public');
    expect(sentTo('/api/public')).toEqual(['at-hand']);
    await saving;
  });
});

describe('a CSRF token that changes at each refresh', () => {
  for (const way of [
    'the reply of csrfUrl',
    'a cookie from csrfUrl',
    'a cookie from the refresh',
  ]) {
    it(`is the new one in a replay, if it comes in ${way}`, async () => {
      Object.assign(server, { jar: {}, isCookieOnly: true });
      const current = () => `after-${server.to('/api/refresh').length}`;
      let issued = '';
      spyOnProperty(document, 'cookie').and.callFake(() => {
        if (way === 'the reply of csrfUrl') return '';
        return `XSRF-TOKEN=${way === 'a cookie from csrfUrl' ? issued : current()}`;
      });
      server.script(
        '/api/csrf',
        ...Array(9).fill(() => ({ body: { token: (issued = current()) } })),
      );
      const tab = await signedInTab(setup());
      await until(() => tab.auth.user());
      server.voidAccessTokens();
      await tab.post();
      expect(sentTo('/api/me')).toEqual(['after-0', 'after-1']);
      expect(fetches()).toBe(way === 'a cookie from the refresh' ? 2 : 3);
    });
  }

  it('is the new one in a replay, if the first was kept from an earlier page', async () => {
    Object.assign(server, { jar: {}, isCookieOnly: true });
    let issued = '';
    spyOnProperty(document, 'cookie').and.callFake(() => `XSRF-TOKEN=${issued}`);
    const issue = () => ((issued = `${fetches()}-after-${server.to('/api/refresh').length}`), {});
    server.script('/api/csrf', ...Array(9).fill(issue));
    const tab = await reload(await signedInTab(setup()));
    server.voidAccessTokens();
    await tab.post();
    expect(sentTo('/api/me')).toEqual(['2-after-0', '3-after-1']);
  });
});
