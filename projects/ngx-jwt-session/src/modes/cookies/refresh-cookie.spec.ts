import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { inject } from '@angular/core';
import { AuthService, restBackend, withBackend } from 'ngx-jwt-session';
import { tap } from 'rxjs';
import version1 from '../../../test/stored-sessions/version-1.json';
import { mapStorage, openTab, server, signedInTab, storageKey } from '../../../test/tab';
import { failure, until } from '../../../test/waiting';

const cookie = { features: [withBackend(restBackend({ refreshCookie: true }))] };

describe('a refresh cookie', () => {
  beforeEach(() => (server.jar = {}));

  it('takes { success: false } for no login, although the last cookie would refresh', async () => {
    const tab = await signedInTab(cookie);
    server.script('/api/login', { body: { success: false } });
    expect([(await failure(tab.login())).code, tab.events]).toEqual([
      'bad-response',
      ['signed-in'],
    ]);
  });

  it('stores no token', async () => {
    const { auth } = await signedInTab(cookie);
    await auth.refresh();
    expect(localStorage.getItem(storageKey)).toContain('"rev":1');
    expect(JSON.stringify({ ...localStorage, ...sessionStorage })).not.toMatch(/eyJ|refresh-\d/);
  });

  it('restores through the cookie, and holds requests until then', async () => {
    (await signedInTab(cookie)).close();
    const tab = await openTab(cookie);
    expect(tab.auth.status()).toBe('restoring');
    expect(await tab.post()).toEqual({ user: 'alice' });
    expect([tab.auth.status(), tab.events]).toEqual(['signed-in', []]);
  });

  it('makes no request for a visitor who never signed in', async () => {
    const { auth } = await openTab(cookie);
    expect([auth.status(), await auth.getAccessToken()]).toEqual(['signed-out', null]);
    expect(server.calls).toEqual([]);
  });

  it('keeps the session and its roles when the restore is offline', async () => {
    localStorage.setItem(storageKey, JSON.stringify(version1.cookie));
    server.script('/api/refresh', { status: 0 });
    const { auth } = await openTab(cookie);
    await until(() => auth.status() !== 'restoring');
    expect([auth.status(), auth.roles(), auth.claims()]).toEqual(['signed-in', ['admin'], null]);
  });

  it("shares a login's token with the other tabs", async () => {
    const other = await openTab(cookie);
    await signedInTab(cookie);
    await until(() => other.user());
    expect(server.calls.length).toBe(1);
  });

  it('sends credentials and the CSRF header to the endpoints only', async () => {
    spyOnProperty(document, 'cookie').and.returnValue('xcsrf=no; csrf=a%3Db');
    const refreshCookie = { csrfCookie: 'csrf', csrfHeader: 'X-CSRF' };
    const tab = await signedInTab({ features: [withBackend(restBackend({ refreshCookie }))] });
    await tab.auth.refresh();
    await tab.get();
    const sent = server.calls.map((call) => [
      call.request!.withCredentials,
      call.headers.get('X-CSRF'),
    ]);
    expect(sent).toEqual([
      [true, 'a=b'],
      [true, 'a=b'],
      [false, null],
    ]);
  });

  it('holds a logout that could not be delivered, and delivers it later', async () => {
    const tab = await signedInTab(cookie);
    server.script('/api/logout', { status: 0 }, { status: 503 });
    await tab.auth.logout();
    tab.close();
    const reloaded = await openTab(cookie);
    await until(() => server.to('/api/logout').length === 2);
    expect([reloaded.auth.status(), server.liveRefreshTokens()]).toEqual(['signed-out', 1]);
    dispatchEvent(new Event('online'));
    await until(() => !server.liveRefreshTokens() && !localStorage.getItem(storageKey));
    expect(server.to('/api/refresh')).toEqual([]);
  });

  it('takes a plain "OK" for a delivered logout', async () => {
    const tab = await signedInTab(cookie);
    server.script('/api/logout', { body: 'OK' });
    await tab.auth.logout();
    expect(localStorage.getItem(storageKey)).toBeNull();
  });

  it('delivers a logout stored in format version 1', async () => {
    server.jar!.value = server.issue('alice').refreshToken;
    localStorage.setItem(storageKey, JSON.stringify(version1.undeliveredLogout));
    await openTab(cookie);
    await until(() => !server.liveRefreshTokens());
    expect(server.calls.map((call) => call.path)).toEqual(['/api/logout']);
  });

  it("never delivers an old logout with the next user's cookie", async () => {
    const tab = await signedInTab(cookie);
    server.script('/api/logout', { status: 0 }, { status: 0 });
    await tab.auth.logout();
    await tab.login('bob');
    dispatchEvent(new Event('online'));
    await tab.auth.refresh();
    expect([tab.user(), server.to('/api/logout').length]).toEqual(['bob', 2]);
  });

  it('clears the cookie that a refresh brings after the logout', async () => {
    const tab = await signedInTab(cookie);
    const answer = server.hold('/api/refresh');
    const refresh = failure(tab.auth.refresh());
    await until(() => server.to('/api/refresh').length);
    const logout = tab.auth.logout();
    await refresh;
    answer();
    await logout;
    expect([server.jar!.value, server.liveRefreshTokens()]).toEqual([undefined, 0]);
    expect((await openTab(cookie)).auth.status()).toBe('signed-out');
  });

  it("never lets a late refresh overwrite the next user's cookie", async () => {
    const [a, b] = [await signedInTab(cookie), await openTab(cookie)];
    await until(() => a.events.length === 2 && b.user());
    const answer = server.hold('/api/refresh');
    const refresh = a.auth.refresh().catch(() => undefined);
    await until(() => server.to('/api/refresh').length === 2);
    const login = b.login('bob');
    await until(async () => (await navigator.locks.query()).pending!.length || b.user() === 'bob');
    answer();
    await Promise.all([refresh, login]);
    await b.auth.refresh();
    expect(b.user()).toBe('bob');
  });
});

describe('a refresh cookie that no note tells of', () => {
  beforeEach(() => (server.jar = { value: server.issue('alice').refreshToken }));

  it('signs in at refresh(), once for all callers and tabs', async () => {
    const [a, b] = [await openTab(cookie), await openTab(cookie)];
    await Promise.all([a.auth.refresh(), a.auth.refresh(), b.auth.refresh()]);
    await until(() => b.user());
    expect([a.user(), a.events[0], b.user(), server.reuses]).toEqual([
      'alice',
      'signed-in',
      'alice',
      0,
    ]);
    expect(a.events.filter((event) => event === 'signed-in').length).toBe(1);
  });

  it('is revoked at logout()', async () => {
    const tab = await openTab(cookie);
    await tab.auth.logout();
    expect([server.liveRefreshTokens(), tab.events, localStorage.length]).toEqual([0, [], 0]);
  });

  it('is not logged out by an earlier logout that was delivered', async () => {
    const tab = await signedInTab(cookie);
    await tab.auth.logout();
    await tab.auth.logout();
    dispatchEvent(new Event('online'));
    // This waits for the ledger, as the tab does after `online`.
    await failure(tab.auth.refresh());
    tab.close();
    server.jar = { value: server.issue('bob').refreshToken };
    const callback = await openTab(cookie);
    await callback.auth.refresh();
    expect([callback.user(), server.to('/api/logout').length]).toEqual(['bob', 2]);
  });

  it('leaves the visitor signed out if the server refuses it', async () => {
    const tab = await openTab(cookie);
    server.revokeAll();
    expect([(await failure(tab.auth.refresh())).code, tab.events]).toEqual(['session-expired', []]);
  });

  for (const storage of ['local', { ...mapStorage(), setItem: () => undefined }] as const) {
    const where = typeof storage === 'string' ? 'in the storage' : 'with no storage';
    it(`does not sign in while a logout is owed, ${where}`, async () => {
      const { auth } = await openTab({ ...cookie, storage });
      server.script('/api/logout', { status: 0 }, { status: 0 });
      await auth.logout();
      expect((await failure(auth.refresh())).code).toBe('session-expired');
      expect(server.to('/api/refresh')).toEqual([]);
    });
  }

  it("causes no loop in an app that logs out on the logout's own 401", async () => {
    const loggingOut = (request, next) => {
      const auth = inject(AuthService);
      return next(request).pipe(tap({ error: () => auth.logout() }));
    };
    const providers = [provideHttpClient(withInterceptors([loggingOut]))];
    const { auth } = await openTab({ ...cookie, providers });
    server.script('/api/logout', { status: 401 }, { status: 401 });
    await auth.logout();
    await auth.login({ username: 'bob', password: 'right-horse' });
    expect(server.to('/api/logout').length).toBe(1);
  });
});
