import { inject } from '@angular/core';
import { HttpClient } from '@angular/common/http';
import { AuthService, Reauthentication, restBackend, withBackend, withDpop } from 'ngx-jwt-session';
import { withReauthentication, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { testToken } from 'ngx-jwt-session/testing';
import { of } from 'rxjs';
import { deferred } from '../../test/fake-server';
import { routedTab } from '../../test/routed-tab';
import {
  mapStorage,
  openTab,
  server,
  signedInTab,
  signInAtTheServer,
  storageKey,
} from '../../test/tab';
import { failure, pass, settle, until, useFakeClock } from '../../test/waiting';

const user = (more = {}) => withUser<any>({ url: '/api/user', id: (it) => it.name, ...more });
const local = (...features) => ({ storage: 'local' as const, features });
const nameIn = (tab) => tab.auth.user()?.name;
const accessTokenOf = (name: string) => ({ accessToken: server.issue(name).accessToken });
const saves = () => server.to('/api/save').map(({ token }) => server.userOf(token));
const save = (tab) => tab.post('/api/save').catch((error) => error.error.code);

async function twoTabs(setup) {
  const tabs = [await signedInTab(setup), await openTab(setup)];
  await tabs[1].auth.whenReady();
  return tabs;
}

/**
 * Brings on the first retry of the user's load. The clock then stands still: the browser grants locks
 * and delivers messages in real time, which a running clock would take for a timeout.
 */
async function retryIn(...tabs) {
  await until(() => tabs.every((tab) => tab.auth.userStatus() === 'failed'));
  await pass(1000);
}

describe("another person's access token", () => {
  useFakeClock();
  beforeEach(() => (server.opaque = true));
  const ways = {
    url: () => user(),
    'load alone': () => user({ url: undefined, load: () => inject(HttpClient).get('/api/user') }),
  };

  for (const [way, feature] of Object.entries(ways)) {
    it(`does not get the last user's refresh token, with ${way}`, async () => {
      const tab = await signedInTab(local(feature()));
      await tab.auth.updateTokens(accessTokenOf('bob'));
      expect(nameIn(tab)).toBe('bob');
      server.voidAccessTokens();
      expect([await save(tab), server.to('/api/refresh')]).toEqual(['session-expired', []]);
    });
  }

  it('begins their session, with no refresh, if a second one comes during the load', async () => {
    const tab = await signedInTab(local(ways['load alone']()));
    const answers = [server.hold('/api/user'), server.hold('/api/user')];
    for (const count of [2, 3]) {
      tab.auth.updateTokens(accessTokenOf('bob')).catch(() => undefined);
      await until(() => server.to('/api/user').length === count);
    }
    answers.forEach((answer) => answer());
    await until(() => nameIn(tab) === 'bob');
    expect(server.to('/api/refresh')).toEqual([]);
  });

  it('holds back writes in every tab until the server says whose it is', async () => {
    const [a, b] = await twoTabs(local(user()));
    server.script('/api/user', { status: 503 }, { status: 503 });
    await a.auth.updateTokens(accessTokenOf('bob'));
    await until(() => b.events.length);
    const writes = [save(a), save(b)];
    await retryIn(a, b);
    await until(() => nameIn(a) === 'bob' && nameIn(b) === 'bob');
    expect([await Promise.all(writes), saves()]).toEqual([Array(2).fill('session-changed'), []]);
    expect((await failure(a.auth.refresh())).message).toContain('no live refresh token');
  });

  it('holds back writes after a reload too', async () => {
    const setup = local(user({ staleWhileRevalidate: true }));
    const tab = await signedInTab(setup);
    server.script('/api/user', { status: 503 }, { status: 503 });
    await tab.auth.updateTokens(accessTokenOf('bob'));
    tab.close();
    const reloaded = await openTab(setup);
    const write = save(reloaded);
    await retryIn(reloaded);
    await until(() => nameIn(reloaded) === 'bob');
    expect([await write, saves()]).toEqual(['session-changed', []]);
  });

  for (const [name, outcome] of [
    ['bob', []],
    ['alice', ['alice']],
  ] as const) {
    it(`is not ruled out by an outage, when the refresh cookie is now ${name}'s`, async () => {
      server.jar = {};
      const tab = await signedInTab(
        local(withBackend(restBackend({ refreshCookie: true })), user()),
      );
      server.voidAccessTokens();
      server.jar.value = server.issue(name).refreshToken;
      server.script('/api/user', { status: 503 });
      const write = save(tab);
      await retryIn(tab);
      await write;
      expect([nameIn(tab), saves().filter(Boolean)]).toEqual([name, outcome]);
    });
  }
});

describe('a tenant that the server has switched', () => {
  const tokenIn = (tenant) => ({ body: { token: testToken({ sub: 'alice', tenant }) } });
  const userIn = (tenant) => ({ body: { id: 'alice', tenant } });
  const byTenant = () => local(user({ id: (me) => [me.tenant, me.id] }));

  it('is followed by refresh(), in every tab', async () => {
    server.opaque = true;
    server.script('/api/user', userIn(1), userIn(1), userIn(2));
    const [a, b]: any[] = await twoTabs(byTenant());
    const key = a.auth.userKey();
    await a.auth.refresh();
    expect([a.auth.user().tenant, a.auth.userKey() === key]).toEqual([2, false]);
    await until(() => b.auth.user()?.tenant === 2);
  });

  it('has its rotated refresh token stored before the user is asked for', async () => {
    server.opaque = true;
    const tab = await signedInTab(byTenant());
    server.hold('/api/user');
    void tab.auth.refresh();
    await until(() => server.to('/api/user').length === 2);
    expect(localStorage.getItem(storageKey)).toContain('refresh-2');
  });

  it("is followed by a refresh() inside the app's load", async () => {
    server.opaque = true;
    server.script('/api/user', userIn(1), userIn(2), userIn(2));
    const load = (me) =>
      me.tenant === 1
        ? inject(AuthService)
            .refresh()
            .then(() => me)
        : of(me);
    const tab: any = await signedInTab(local(user({ id: (me) => [me.tenant, me.id], load })));
    await until(() => tab.auth.user()?.tenant === 2);
    expect(server.to('/api/refresh').length).toBe(1);
  });

  it('is followed by any refresh that changes the claims', async () => {
    const tab: any = await openTab(byTenant());
    server.script('/api/user', userIn(1), userIn(2));
    await tab.auth.setTokens({ accessToken: tokenIn(1).body.token, refreshToken: 'r' });
    server.script('/api/refresh', tokenIn(2));
    expect([await save(tab), tab.auth.user().tenant]).toEqual(['session-changed', 2]);
  });

  describe("and that a tab hears of only after another tab's updateTokens", () => {
    async function lateTab(newTokens) {
      server.opaque = true;
      const [other, tab] = await twoTabs(local(user()));
      server.voidAccessTokens();
      server.script('/api/refresh', { body: server.issue('alice@2') });
      await tab.get();

      const answer = server.hold('/api/user');
      const reload = tab.auth.reloadUser();
      await until(() => server.to('/api/user').length === 3);
      await other.auth.updateTokens(newTokens());
      answer();
      await reload;
      return tab;
    }

    it("does not hold back that tab's writes", async () => {
      const tab = await lateTab(() => server.issue('alice'));
      void save(tab);
      await settle();
      expect([saves(), nameIn(tab)]).toEqual([['alice'], 'alice']);
    });

    it('is followed, if its refresh token was kept', async () => {
      const tab = await lateTab(() => accessTokenOf('alice'));
      await until(() => nameIn(tab) === 'alice@2');
      expect([await save(tab), server.reuses]).toEqual([{ user: 'alice@2' }, 0]);
    });
  });

  it("resolves refresh() if the tenant is in the backend's userId", async () => {
    const userId = (claims) => [claims.tenant, claims.sub];
    const { auth, events } = await openTab(local(withBackend(restBackend({ userId }))));
    await auth.setTokens({ accessToken: tokenIn(1).body.token, refreshToken: 'r' });
    server.script('/api/refresh', tokenIn(2), tokenIn(2));
    await auth.refresh();
    expect([auth.claims()!['tenant'], events]).toEqual([2, ['signed-in', 'signed-in']]);
    await auth.refresh();
    expect(server.to('/api/refresh')[1].body).toEqual({ refreshToken: 'r' });
  });
});

describe('a changed sub, with a stable id', () => {
  const me = { body: { name: 'alice' } };
  const accessToken = testToken({ sub: 'new@example.com' });
  const sources = {
    url: () => user(),
    'load alone': () => user({ url: undefined, load: () => inject(HttpClient).get('/api/user') }),
  };
  const changes = {
    'a refresh': (tab) => (
      server.script('/api/refresh', { body: { accessToken } }),
      tab.auth.refresh()
    ),
    updateTokens: (tab) => tab.auth.updateTokens({ accessToken }),
  };
  for (const [source, feature] of Object.entries(sources)) {
    for (const [way, change] of Object.entries(changes)) {
      it(`is the same person after ${way}, with ${source}`, async () => {
        const tab = await signedInTab(local(feature()));
        server.script('/api/user', me, me, me);
        await change(tab);
        await tab.auth.whenReady();
        expect([tab.user(), tab.events]).toEqual(['new@example.com', ['signed-in', 'refreshed']]);
        await tab.auth.refresh();
        expect(server.to('/api/refresh').at(-1)!.body).toEqual({ refreshToken: 'refresh-1' });
      });
    }
  }
});

describe('a login that brings no refresh token', () => {
  it("takes over the same person's", async () => {
    const tab = await signedInTab(local());
    await tab.auth.setTokens(accessTokenOf('alice'));
    server.voidAccessTokens();
    expect([await tab.post(), server.reuses]).toEqual([{ user: 'alice' }, 0]);
  });

  for (const [who, name, opaque] of [
    ['another person', 'bob', false],
    ['a user with no id', 'alice', true],
  ] as const) {
    it(`gets none if it is for ${who}`, async () => {
      server.opaque = opaque;
      const tab = await signedInTab(local());
      await tab.auth.setTokens(accessTokenOf(name));
      expect((await failure(tab.auth.refresh())).message).toContain('no live refresh token');
    });
  }
});

describe('updateTokens after a change of password', () => {
  for (const where of ['this tab', 'another tab']) {
    it(`beats the refusal of a refresh that is under way in ${where}`, async () => {
      const [a, b] =
        where === 'this tab' ? Array(2).fill(await signedInTab()) : await twoTabs(local());
      server.revokeAll();
      const refuse = server.hold('/api/refresh');
      const write = save(b);
      await until(() => server.to('/api/refresh').length);
      const update = a.auth.updateTokens(server.issue('alice'));
      await until(
        async () => where === 'this tab' || (await navigator.locks.query()).pending!.length,
      );
      refuse();
      await update;
      expect([await write, b.events.at(-1), b.auth.signOutReason()]).toEqual([
        { user: 'alice' },
        'refreshed',
        null,
      ]);
      expect([...a.events, ...b.events].join()).not.toContain('signed-out');
    });
  }

  it('signs in again if that refusal came first', async () => {
    const [a, b] = await twoTabs(local());
    server.revokeAll();
    await save(b);
    await until(() => a.auth.signOutReason());
    await a.auth.updateTokens(server.issue('alice'));
    await until(b.auth.isAuthenticated);
    expect(await save(b)).toEqual({ user: 'alice' });
  });
});

describe('new tokens for the same person', () => {
  it('keep the DPoP binding', async () => {
    server.opaque = true;
    server.script('/api/login', { body: { ...server.issue('alice'), token_type: 'DPoP' } });
    const tab = await signedInTab(local(withDpop(), user()));
    await tab.auth.updateTokens(accessTokenOf('alice'));
    await tab.auth.refresh();
    const schemes = server
      .to('/api/user')
      .map(({ headers }) => headers.get('Authorization')!.split(' ')[0]);
    expect(schemes).toEqual(['DPoP', 'DPoP', 'DPoP']);
  });

  const ways = {
    updateTokens: (auth) => auth.updateTokens(server.issue('alice')),
    refresh: (auth) => auth.refresh(),
  };
  for (const [way, change] of Object.entries(ways)) {
    it(`are in a slow store when ${way} resolves`, async () => {
      const storage = mapStorage();
      const { auth, events } = await signedInTab({ storage });
      const [write, gate] = [storage.setItem, deferred()];
      storage.setItem = (key, value) => gate.promise.then(() => write(key, value));
      const done = change(auth);
      await until(() => events.includes('refreshed'));
      await settle();
      await expectAsync(done).toBePending();
      gate.resolve();
      await done;
      expect([...storage.entries.values()].join()).toContain('refresh-2');
    });
  }
});

describe('a login in a pop-up, while the dialog for signing in again is open', () => {
  for (const method of ['reloadUser', 'refresh']) {
    it(`is found by ${method}(), and the waiting save goes once`, async () => {
      Object.assign(server, { jar: {}, isCookieOnly: true });
      const tab = await routedTab(
        local(withBackend(cookieSession()), user(), withReauthentication()),
      );
      const { isNeeded } = tab.app.injector.get(Reauthentication);
      await tab.login();
      await tab.go('/notes');
      server.revokeAll();
      const write = save(tab);
      await until(isNeeded);
      signInAtTheServer('alice');
      await tab.auth[method]();
      await write;
      expect([isNeeded(), saves().filter(Boolean), server.to('/api/save').length]).toEqual([
        false,
        ['alice'],
        2,
      ]);
    });
  }
});

describe("a restored cookie that is now another person's", () => {
  it("is not taken for the stored user's because of setUser()", async () => {
    Object.assign(server, { jar: {}, isCookieOnly: true });
    const setup = local(withBackend(cookieSession()), user({ staleWhileRevalidate: true }));
    (await signedInTab(setup)).close();
    signInAtTheServer('bob');
    const answer = server.hold('/api/user');
    const tab = await openTab(setup);
    tab.auth.setUser({ name: 'alice', nickname: 'Al' });
    const write = save(tab);
    await settle();
    answer();
    expect([await write, saves()]).toEqual(['session-changed', []]);
  });
});
