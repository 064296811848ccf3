import { HttpClient, HttpResponse } from '@angular/common/http';
import { inject } from '@angular/core';
import { AuthService, withUser } from 'ngx-jwt-session';
import { firstValueFrom, tap } from 'rxjs';
import { deferred } from '../../../test/fake-server';
import { openTab, server, signedInTab, type Setup } from '../../../test/tab';
import { settle, until, useFakeClock } from '../../../test/waiting';

describe('updateTokens during a load of the user', () => {
  it('waits for its own load, and not for the earlier one', async () => {
    const menus = [deferred<string>(), deferred<string>()];
    let loads = 0;
    const load = (user) => menus[loads++].promise.then((menu) => ({ ...user, menu }));
    const { auth } = await openTab({ features: [withUser<any>({ url: '/api/user', load })] });
    const login = auth.setTokens(server.issue('alice'));
    await until(() => loads === 1);
    const menuAfterUpdate = auth.updateTokens(server.issue('alice')).then(() => auth.user()?.menu);
    await until(() => loads === 2);
    menus[0].resolve('old');
    await settle();
    expect(auth.userStatus()).toBe('loading');
    menus[1].resolve('new');
    await login;
    expect(await menuAfterUpdate).toBe('new');
  });

  for (const url of ['/api/user', undefined]) {
    it(`lets each later refresh() load the user, ${url ? 'with' : 'without'} a url`, async () => {
      const firstMenu = deferred();
      let loads = 0;
      const load = async () => {
        if (!loads++) await firstMenu.promise;
        return { name: 'alice', refreshes: server.to('/api/refresh').length };
      };
      const features = [withUser<any>({ url, load, id: (user) => user.name })];
      const { auth } = await openTab({ features });
      const login = auth.setTokens(server.issue('alice'));
      await until(() => loads);
      await auth.updateTokens(server.issue('alice'));
      firstMenu.resolve();
      await login;
      const seen: number[] = [];
      while (seen.length < 6) {
        await settle();
        await auth.refresh();
        seen.push(auth.user()?.['refreshes'] as number);
      }
      expect(seen).toEqual([1, 2, 3, 4, 5, 6]);
    });
  }

  for (const url of ['/api/user', undefined]) {
    for (const opaque of [false, true]) {
      const variant = `${url ? 'with' : 'without'} a url, and ${opaque ? 'opaque tokens' : 'JWTs'}`;
      it(`comes to an end if each load calls it, ${variant}`, async () => {
        server.opaque = opaque;
        let loads = 0;
        let lastToken;
        const load = async () => {
          const auth = inject(AuthService);
          const user = await firstValueFrom(inject(HttpClient).get('/api/user'));
          if (++loads > 20) return user;
          const tokens = server.issue('alice');
          lastToken = tokens.accessToken;
          await auth.updateTokens(tokens);
          return user;
        };
        const tab = await signedInTab({
          features: [withUser<any>({ url, load, id: (user) => user.name })],
        });
        await until(() => tab.auth.user());
        await settle();
        expect([loads, tab.auth.userStatus()]).toEqual([4, 'loaded']);
        expect(await tab.auth.getAccessToken()).toBe(lastToken);
        expect(await tab.post()).toEqual({ user: 'alice' });
      });
    }
  }
});

describe('new tokens while the app loads the user', () => {
  it('lets writes go after two refreshes, of which the second outdates the check of the first', async () => {
    server.opaque = true;
    const menu = deferred<string>();
    let isLoading = false;
    const load = (user) => ((isLoading = true), menu.promise.then(() => user));
    const features = [withUser<any>({ url: '/api/user', load, id: (user) => user.name })];
    const tab = await openTab({ features });
    const login = tab.auth.setTokens(server.issue('alice'));
    await until(() => isLoading);
    const answer = server.hold('/api/user');
    const first = tab.auth.refresh();
    await until(() => server.to('/api/user').length === 2);
    const second = tab.auth.refresh();
    await until(() => server.to('/api/refresh').length === 2);
    await settle();
    answer();
    menu.resolve('menu');
    await Promise.all([login, first, second]);
    const posting = tab.post();
    await settle();
    expect(server.to('/api/me').length).toBe(1);
    expect(await posting).toEqual({ user: 'alice' });
  });

  it('comes to an end if each load calls updateTokens twice', async () => {
    let loads = 0;
    const load = async (user) => {
      const auth = inject(AuthService);
      if (++loads > 20) return user;
      await auth.updateTokens(server.issue('alice'));
      await auth.updateTokens(server.issue('alice'));
      return user;
    };
    const { auth } = await signedInTab({ features: [withUser<any>({ url: '/api/user', load })] });
    await until(() => auth.user());
    await settle();
    expect(loads).toBe(4);
  });

  it("tries the refresh token from updateTokens before a load's 401 ends the session", async () => {
    const load = () => inject(HttpClient).get('/api/user');
    const { auth } = await signedInTab({ features: [withUser({ load })] });
    const tokens = server.issue('alice');
    server.voidAccessTokens();
    const answer = server.hold('/api/user');
    const reloading = auth.reloadUser();
    await settle();
    const answerToUpdate = server.hold('/api/user');
    const answerRefresh = server.hold('/api/refresh');
    const updating = auth.updateTokens(tokens);
    await settle();
    answer();
    await settle();
    answerToUpdate();
    answerRefresh();
    await Promise.all([reloading, updating]);
    expect([auth.status(), auth.userStatus()]).toEqual(['signed-in', 'loaded']);
  });
});

describe('an interceptor that hands the token of each reply to updateTokens', () => {
  const getUser = () => inject(HttpClient).get('/api/user');
  const sources = {
    url: { url: '/api/user' },
    'load alone': { load: getUser },
    'url and load': { url: '/api/user', load: getUser },
  };

  /** `idle` resolves when no update is under way, or when there have been far too many. */
  async function start(options) {
    const updates: Promise<unknown>[] = [];
    const replyFor = (name) => () => ({
      body: { name },
      headers: { 'X-Token': server.issue(name).accessToken },
    });
    const updating = (request, next) => {
      const auth = inject(AuthService);
      return next(request).pipe(
        tap((event) => {
          const accessToken = event instanceof HttpResponse && event.headers.get('X-Token');
          if (accessToken) updates.push(auth.updateTokens({ accessToken }).catch(() => undefined));
        }),
      );
    };
    const features = [withUser<any>({ ...options, id: (user) => user.name })];
    const tab = await signedInTab({ features, interceptors: [updating] });
    server.script('/api/user', ...Array(60).fill((call) => replyFor(server.userOf(call.token))()));
    const idle = async () => {
      for (const update of updates) await update.then(settle);
    };
    return { ...tab, replyFor, idle };
  }

  for (const [source, options] of Object.entries(sources)) {
    for (const opaque of [false, true]) {
      it(`lets an unused tab rest, with ${source} and ${opaque ? 'opaque tokens' : 'JWTs'}`, async () => {
        server.opaque = opaque;
        const tab = await start(options);
        server.script('/api/me', ...Array(3).fill(tab.replyFor('alice')));
        await Promise.all([tab.get(), tab.get(), tab.get()]);
        await tab.idle();
        expect(server.to('/api/user').length).toBeLessThan(source === 'url' ? 5 : 30);
        expect([await tab.post(), tab.auth.user()]).toEqual([{ user: 'alice' }, { name: 'alice' }]);
      });
    }
  }

  it("still notices another person's opaque token", async () => {
    server.opaque = true;
    const tab = await start(sources.url);
    server.script('/api/me', tab.replyFor('alice'), tab.replyFor('bob'));
    await Promise.all([tab.get(), tab.get()]);
    await tab.idle();
    expect([await tab.post(), tab.auth.user()]).toEqual([{ user: 'bob' }, { name: 'bob' }]);
  });
});

describe('new tokens whose user the server has yet to name', () => {
  useFakeClock();
  const setup = (): Setup => ({
    storage: 'local',
    features: [withUser<any>({ url: '/api/user', id: (user) => user.name })],
  });
  const refreshes = () => server.to('/api/refresh').length;

  for (const count of [1, 3]) {
    for (const [name, renew] of Object.entries({
      'refresh()': (auth) => auth.refresh(),
      'updateTokens()': (auth) => auth.updateTokens(server.issue('alice')),
    })) {
      it(`end the session of a deleted user after ${name}, in ${count} tab(s)`, async () => {
        const tabs = [await signedInTab(setup())];
        while (tabs.length < count) tabs.push(await openTab(setup()));
        await until(() => tabs.every(({ auth }) => auth.user()));
        // The server refreshes without looking the user up.
        server.script('/api/user', ...Array(200).fill({ status: 401 }));
        await renew(tabs[0].auth).catch(() => undefined);
        await until(() => refreshes() > 5 || tabs.every(({ auth }) => auth.signOutReason()));
        expect(tabs[0].auth.signOutReason()).toBe('refused');
        expect(refreshes()).toBeLessThanOrEqual(1 + count);
      });
    }
  }

  for (const [when, answer] of [
    ['it has named the user', { body: { name: 'alice' } }],
    ['an outage has come between', { status: 503 }],
  ] as const) {
    it(`get another refresh at a later rejection, if ${when}`, async () => {
      const { auth } = await signedInTab(setup());
      server.script('/api/user', { status: 401 }, answer, answer);
      await auth.refresh();
      await until(() => server.to('/api/user').length === 4).then(settle);
      server.voidAccessTokens();
      await auth.reloadUser();
      expect([auth.status(), refreshes()]).toEqual(['signed-in', 3]);
    });
  }
});
