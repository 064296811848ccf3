import {
  HttpClient,
  HttpResponse,
  provideHttpClient,
  withInterceptors,
} from '@angular/common/http';
import { inject, type Signal } from '@angular/core';
import { gql } from '@apollo/client';
import { HttpLink } from 'apollo-angular/http';
import { AuthService, withUser } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { catchError, firstValueFrom, map, of, throwError } from 'rxjs';
import { clientOf } from '../../../test/apollo';
import { routedTab } from '../../../test/routed-tab';
import userNotes from '../../../test/stored-sessions/user-note-1.json';
import version1 from '../../../test/stored-sessions/version-1.json';
import { endpoints, mapStorage, openTab, server, signedInTab, storageKey } from '../../../test/tab';
import { failure, pass, settle, until, useFakeClock } from '../../../test/waiting';

const readers = { roles: (user) => user.permissions, id: (user) => user.name };
const byUrl = (more = {}) => ({ features: [withUser({ url: '/api/user', ...readers, ...more })] });
const local = () => ({ ...byUrl(), storage: 'local' as const });
const noRefresh = { endpoints: { login: endpoints.login } };
const loads = () => server.to('/api/user').length;
const nameIn = (tab) => tab.auth.user()?.name;

describe('withUser', () => {
  useFakeClock();
  beforeEach(() => (server.opaque = true));

  it('has the user and their roles when login() resolves', async () => {
    const { auth, login } = await openTab(byUrl());
    expect([auth.user(), auth.userStatus()]).toEqual([null, 'none']);
    await login('bob');
    expect(auth.user()).toEqual({ name: 'bob', permissions: ['user', 'admin'] });
    expect([auth.hasRole('owner', 'admin'), auth.hasRole('owner'), auth.hasRole()]).toEqual([
      true,
      false,
      false,
    ]);
    expect([auth.userStatus(), server.to('/api/user')[0].request!.transferCache]).toEqual([
      'loaded',
      false,
    ]);
  });

  it('loads once for each session and page, and not for the refresh of an expired token', async () => {
    const setup = { ...byUrl(), storage: mapStorage() };
    const tab = await signedInTab(setup);
    server.voidAccessTokens();
    await tab.get();
    await settle();
    expect(loads()).toBe(1);
    tab.close();
    const reloaded = await openTab(setup);
    await until(() => nameIn(reloaded));
    await reloaded.login('bob');
    expect([loads(), reloaded.events]).toEqual([3, ['signed-in']]);
  });

  it('has a guard wait for the first load', async () => {
    const setup = { ...byUrl(), storage: mapStorage() };
    (await signedInTab(setup)).close();
    server.roles['alice'] = ['admin'];
    const answer = server.hold('/api/user');
    const tab = await routedTab(setup);
    const landing = tab.go('/admin');
    await until(() => loads() === 2);
    expect(tab.auth.userStatus()).toBe('loading');
    answer();
    expect(await landing).toBe('/admin');
  });

  it("keeps the claims' roles unless told otherwise, and else reads the user like claims", async () => {
    const setup = { features: [withUser({ url: '/api/user' })] };
    server.script('/api/user', { body: { role: 'editor' } }, { body: { role: 'editor' } });
    expect((await signedInTab(setup)).auth.roles()).toEqual(['editor']);
    server.opaque = false;
    expect((await signedInTab(setup)).auth.roles()).toEqual(['user']);
  });

  describe('with fromLogin', () => {
    const fromLogin = (body) => body.user;
    const user = { name: 'alice', email: 'alice@example.com', permissions: ['user'] };
    beforeEach(() => server.script('/api/login', { body: { ...server.issue('alice'), user } }));

    it('saves the request, and stores only the id and the roles', async () => {
      const storage = mapStorage();
      const { auth } = await signedInTab({ ...byUrl({ fromLogin }), storage });
      expect([auth.user(), loads()]).toEqual([user, 0]);
      expect([...storage.entries.values()].join()).not.toContain('example.com');
    });

    it('alone stores the user with the session, for other tabs and loads', async () => {
      const setup = { storage: 'local' as const, features: [withUser({ fromLogin, ...readers })] };
      const other = await openTab(setup);
      const { auth } = await signedInTab(setup);
      await until(() => nameIn(other));
      const later = await openTab(setup);
      expect([later.auth.user(), later.auth.roles()]).toEqual([user, ['user']]);
      expect((await failure(auth.reloadUser())).code).toBe('bad-config');
      await auth.logout();
      expect(localStorage.length).toBe(0);
    });

    it('alone keeps the stored user through a start at which the store cannot be read', async () => {
      const storage = mapStorage();
      const setup = { storage, features: [withUser({ fromLogin, ...readers })] };
      (await signedInTab(setup)).close();
      await pass(70_000);
      const { getItem } = storage;
      storage.getItem = () => ((storage.getItem = getItem), Promise.reject(new Error('Locked')));
      const locked = await openTab(setup);
      await locked.auth.whenReady();
      await settle();
      expect(locked.auth.status()).toBe('signed-out');
      locked.close();
      expect((await openTab(setup)).auth.user()).toEqual(user);
    });
  });

  it('opens a note stored in format version 1, and passes over a broken one', async () => {
    const start = (note) => {
      const entries = {
        [storageKey]: JSON.stringify(version1.tokens),
        [`${storageKey}:user`]: note,
      };
      const storage = mapStorage(new Map(Object.entries(entries)));
      return openTab({ storage, features: [withUser({ fromLogin: () => null, ...readers })] });
    };
    const { auth } = await start(JSON.stringify(userNotes));
    expect([auth.user(), auth.roles()]).toEqual([userNotes.user, ['editor']]);
    const broken = await start('{"v":1,');
    await until(() => broken.auth.userStatus() === 'failed');
    expect([broken.auth.status(), broken.auth.user()]).toEqual(['signed-in', null]);
  });

  it('drops the user at once and in every tab', async () => {
    const [a, b] = [await signedInTab(local()), await openTab(local())];
    await until(() => nameIn(b));
    void a.auth.logout();
    expect([a.auth.user(), a.auth.roles()]).toEqual([null, []]);
    await until(() => !b.auth.user());
  });

  it('never shows a late reply for the next user', async () => {
    const late = server.hold('/api/user');
    const load = async () => (
      await server.fetch('/api/user', { headers: {} }),
      { name: users.shift() }
    );
    const users = ['bob', 'alice'];
    const tab = await openTab({ features: [withUser({ load })] });
    const first = tab.login('alice');
    await until(loads);
    await tab.login('bob');
    late();
    await first;
    await settle();
    expect([users, nameIn(tab)]).toEqual([[], 'bob']);
  });

  it('takes the later of two loads, whichever answers first', async () => {
    const { auth } = await signedInTab(byUrl());
    const answer = server.hold('/api/user');
    const earlier = auth.reloadUser();
    await until(() => loads() === 2);
    server.roles['alice'] = ['editor'];
    await auth.reloadUser();
    answer();
    await earlier;
    expect(auth.roles()).toEqual(['editor']);
  });

  it('brings changed roles to other tabs, which leave a page that no longer applies', async () => {
    const [a, b] = [await openTab(local()), await routedTab(local())];
    await a.login('bob');
    await until(() => nameIn(b));
    expect(await b.go('/admin')).toBe('/admin');
    server.roles['bob'] = ['user'];
    await pass(1);
    await a.auth.reloadUser();
    await until(() => b.path() === '/');
    expect([b.auth.roles(), b.events]).toEqual([['user'], ['signed-in']]);
  });

  it("does not leave a page for lack of roles while the next user's are on their way", async () => {
    const tab = await routedTab(byUrl());
    await tab.login('bob');
    await tab.go('/admin');
    const answer = server.hold('/api/user');
    const again = tab.login('bob');
    await until(() => loads() === 2);
    await settle();
    answer();
    await again;
    await until(() => !tab.router.currentNavigation());
    expect(tab.path()).toBe('/admin');
  });

  it('keeps the session and the last known roles through an outage, and tries again', async () => {
    const setup = { ...byUrl(), storage: mapStorage() };
    const first = await openTab(setup);
    await first.login('bob');
    first.close();
    server.script('/api/user', { status: 503 }, { status: 0 });
    const tab = await routedTab(setup);
    expect([await tab.go('/admin'), tab.auth.userStatus(), tab.auth.user()]).toEqual([
      '/admin',
      'failed',
      null,
    ]);
    await pass(1000);
    expect([loads(), tab.auth.userStatus()]).toEqual([3, 'failed']);
    dispatchEvent(new Event('online'));
    await until(() => nameIn(tab) === 'bob');
    await pass(60_000);
    expect(loads()).toBe(4);
  });

  it('stops trying in an unused tab, and tries again at its next use', async () => {
    server.lifetimeS = 3600;
    const tab = await signedInTab(byUrl());
    server.script('/api/user', ...Array(10).fill({ status: 503 }));
    await failure(tab.auth.reloadUser());
    for (let step = 0; step < 20; step++) await pass(30_000);
    expect([loads(), tab.auth.userStatus()]).toEqual([11, 'failed']);
    await tab.get();
    await until(() => tab.auth.userStatus() === 'loaded');
    expect(loads()).toBe(12);
  });

  it('lets login() resolve when the user cannot be had', async () => {
    server.hold('/api/user');
    const tab = await openTab(byUrl());
    const login = tab.login();
    await until(loads);
    await pass(10_000);
    await login;
    expect([tab.auth.status(), tab.auth.userStatus()]).toEqual(['signed-in', 'failed']);
  });

  const chain = (interceptor) => [provideHttpClient(withInterceptors([interceptor]))];
  const hiding = chain((request, next) =>
    next(request).pipe(catchError(() => throwError(() => 'Oops'))),
  );
  const emptying = chain((request, next) =>
    next(request).pipe(catchError(() => of(new HttpResponse()))),
  );
  const loadLater = async () => {
    const http = inject(HttpClient);
    await settle();
    return firstValueFrom(http.get('/api/user'));
  };
  const rejections = [{ status: 401 }, { status: 401 }];
  const endings: Record<string, [object, object[]]> = {
    'a null user that a refresh does not fix': [byUrl(), [{ body: null }, { body: null }]],
    'a rejection that a refresh does not fix': [byUrl(), rejections],
    'a rejection with no refresh': [{ ...byUrl(), ...noRefresh }, rejections],
    'a rejection that an interceptor hides': [{ ...byUrl(), providers: hiding }, rejections],
    'a rejection of a load that asks late': [
      byUrl({ url: undefined, load: loadLater }),
      rejections,
    ],
    'the same with no refresh': [
      { ...byUrl({ url: undefined, load: loadLater }), ...noRefresh },
      rejections,
    ],
  };
  for (const [cause, [setup, replies]] of Object.entries(endings)) {
    it(`ends the session at ${cause}`, async () => {
      const { auth } = await signedInTab(setup);
      server.script('/api/user', ...replies);
      expect((await failure(auth.reloadUser())).code).toBe('session-expired');
      expect(auth.signOutReason()).toBe('refused');
    });
  }

  it('rejects a login after which the server knows nobody', async () => {
    server.script('/api/user', { body: null }, { body: null });
    const { auth, login } = await openTab(byUrl());
    const { code, message } = await failure(login());
    expect([code, auth.status()]).toEqual(['bad-response', 'signed-out']);
    expect(message).toMatch(/The login worked, but.*url or load/);
  });

  it('takes an outage that an interceptor empties for no null user', async () => {
    const { auth } = await signedInTab({ ...byUrl(), providers: emptying });
    server.script('/api/user', { status: 503 });
    expect([(await failure(auth.reloadUser())).code, auth.status()]).toEqual([
      'unavailable',
      'signed-in',
    ]);
  });

  it("takes a refresh's outage that the load turns into null for no null user", async () => {
    const load = () =>
      inject(HttpClient)
        .get('/api/user')
        .pipe(catchError(() => of(null)));
    const { auth } = await signedInTab({ features: [withUser({ load })] });
    server.voidAccessTokens();
    server.script('/api/refresh', { status: 503 });
    expect([(await failure(auth.reloadUser())).code, auth.status()]).toEqual([
      'unavailable',
      'signed-in',
    ]);
  });

  it('takes the null that a failed resolver leaves for no null user', async () => {
    const load = () =>
      inject(HttpClient)
        .post<any>('/api/user', {})
        .pipe(map(({ data }) => data.me));
    server.script('/api/user', { body: { data: { me: null }, errors: [{ message: 'Boom' }] } });
    const { auth } = await signedInTab({ features: [withUser({ load })] });
    expect([auth.status(), auth.userStatus()]).toEqual(['signed-in', 'failed']);
  });

  it('does not ask for the user without a token, which would look like nobody', async () => {
    server.opaque = false;
    const { auth } = await signedInTab(byUrl());
    await pass(100_000);
    server.script('/api/refresh', { status: 503 });
    expect([(await failure(auth.reloadUser())).code, loads()]).toEqual(['unavailable', 1]);
  });

  it('loads through Apollo, in an injection context', async () => {
    const load = () => {
      inject(AuthService);
      return client.query<any>({ query: gql('{ me }') }).then(({ data }) => data);
    };
    const tab = await openTab({ features: [withUser({ load })] });
    const client = clientOf(tab, () => [authLink(), inject(HttpLink).create({ uri: '/graphql' })]);
    await tab.login();
    expect(tab.auth.user()).toEqual({ me: 'me for alice' });
  });

  describe('with no refresh', () => {
    it('keeps the session through rejections while the user still loads', async () => {
      const tab = await signedInTab({ ...byUrl(), ...noRefresh });
      server.script(
        '/api/me',
        { status: 401, body: 'No right' },
        { status: 401, body: 'No right' },
      );
      const errors = await Promise.all([failure(tab.post()), failure(tab.post())]);
      expect(errors.map(({ error }) => error)).toEqual(['No right', 'No right']);
      expect([tab.auth.status(), loads(), server.to('/api/me').length]).toEqual([
        'signed-in',
        2,
        2,
      ]);
    });

    it('keeps it when the user cannot be loaded either', async () => {
      const tab = await signedInTab({ ...byUrl(), ...noRefresh });
      server.script('/api/me', { status: 401 });
      server.script('/api/user', { status: 503 });
      await failure(tab.post());
      expect(tab.auth.status()).toBe('signed-in');
    });

    it('ends it when the user is rejected too', async () => {
      const tab = await signedInTab({ ...byUrl(), ...noRefresh });
      server.revokeAll();
      expect((await failure(tab.post())).error.code).toBe('session-expired');
    });
  });

  it('names a wrong option', async () => {
    expect(() => withUser({})).toThrowError(/needs url, load or fromLogin/);
    expect(() => withUser({ load: () => of({}), fromUrl: () => ({}) })).toThrowError(/need a url/);
    expect(() => withUser({ url: '/me', roles: 'roles' as any })).toThrowError(
      /roles must be a function/,
    );
    expect((await failure(openTab(byUrl({ findSession: true })))).message).toMatch(
      /needs a backend with cookies/,
    );
    expect((await failure((await openTab()).auth.reloadUser())).message).toMatch(/needs withUser/);
  });

  it('types the user as the app says', async () => {
    const { app } = await signedInTab(byUrl());
    const auth = app.injector.get<AuthService<object, { name: string }>>(AuthService);
    const user: Signal<{ name: string } | null> = auth.user;
    // @ts-expect-error: no such field
    expect([user()?.name, user()?.age]).toEqual(['alice', undefined]);
  });
});
