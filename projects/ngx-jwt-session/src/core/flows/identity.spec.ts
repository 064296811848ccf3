import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { authInterceptor, AuthService, provideAuth, withStorage } from 'ngx-jwt-session';
import { HttpClient } from '@angular/common/http';
import { firstValueFrom, retry, Subject } from 'rxjs';
import { endpoints, mapStorage, openTab, server, signedInTab, startApp } from '../../../test/tab';
import { storageKey } from '../../../test/tab';
import { failure, pass, settle, until, useFakeClock } from '../../../test/waiting';
import { timerlessClock } from '../../platform/clock';
import { browserLedger } from '../../platform/ledger';
import { LOGGED_OUT } from '../tabs/sequence';

describe('identity', () => {
  useFakeClock();

  it('clears at once on logout, before the server answers', async () => {
    const storage = mapStorage();
    const { auth } = await signedInTab({ storage });
    server.hold('/api/logout');
    auth.logout();
    expect([auth.status(), auth.claims(), auth.roles()]).toEqual(['signed-out', null, []]);
    expect(storage.entries.size).toBe(0);
    await until(() => server.to('/api/logout').length);
    expect(server.calls[1].body).toEqual({ refreshToken: 'refresh-1' });
  });

  it('logs out although the server cannot be reached, and only once', async () => {
    const tab = await signedInTab();
    server.script('/api/logout', { status: 0 });
    await tab.auth.logout();
    await tab.auth.logout();
    expect(tab.events).toEqual(['signed-in', 'signed-out: logout']);
    expect(server.to('/api/logout').length).toBe(1);
  });

  it('never lets a late refresh undo a logout, and revokes what it brought', async () => {
    const storage = mapStorage();
    const tab = await signedInTab({ storage });
    await pass(100_000);
    const answer = server.hold('/api/refresh');
    const write = failure(tab.post());
    await until(() => server.to('/api/refresh').length);
    await tab.auth.logout();
    expect((await write).status).toBe(401);
    answer();
    await until(() => server.liveRefreshTokens() === 0);
    expect([tab.auth.status(), storage.entries.size]).toEqual(['signed-out', 0]);
  });

  for (const reply of ['tokens', 'a refusal']) {
    it(`never lets a late refresh with ${reply} harm a new login`, async () => {
      const tab = await signedInTab();
      if (reply !== 'tokens') server.revokeAll();
      const answer = server.hold('/api/refresh');
      const refresh = failure(tab.auth.refresh());
      await until(() => server.to('/api/refresh').length);
      await tab.login('bob');
      answer();
      await settle();
      expect((await refresh).code).toBe('session-changed');
      expect(await tab.get()).toEqual({ user: 'bob' });
    });
  }

  it("never replays one user's request as another, nor lets its 401 harm them", async () => {
    const tab = await signedInTab();
    server.voidAccessTokens();
    const answer = server.hold('/api/me');
    const request = failure(tab.post());
    await tab.login('bob');
    answer();
    expect((await request).error.code).toBe('session-changed');
    expect([server.to('/api/me').length, server.to('/api/refresh').length]).toEqual([1, 0]);
    expect(tab.user()).toBe('bob');
  });

  it('never sends a waiting request as the next user', async () => {
    const tab = await signedInTab();
    await pass(100_000);
    server.hold('/api/refresh');
    const requests = Promise.all([failure(tab.get()), failure(tab.post())]);
    await tab.login('bob');
    expect((await requests).map((error) => error.status)).toEqual([401, 401]);
    expect(server.to('/api/me')).toEqual([]);
  });

  it("withholds one user's reply from the next", async () => {
    const tab = await signedInTab();
    const answer = server.hold('/api/me');
    const request = failure(tab.get());
    await tab.login('bob');
    answer();
    expect((await request).error.code).toBe('session-changed');
  });

  it("keeps a request in its session when the app's interceptor retries it", async () => {
    const again = new Subject<void>();
    const retrying = (request, next) => next(request).pipe(retry({ count: 1, delay: () => again }));
    const { injector } = await startApp([
      provideHttpClient(withInterceptors([retrying, authInterceptor])),
      provideAuth({ endpoints }, withStorage('memory')),
    ]);
    await injector.get(AuthService).setTokens(server.issue('alice'));
    server.script('/api/me', { status: 503 });
    const request = failure(firstValueFrom(injector.get(HttpClient).post('/api/me', {})));
    await injector.get(AuthService).setTokens(server.issue('bob'));
    await until(() => again.observed);
    again.next();
    expect((await request).error.code).toBe('session-changed');
  });

  it('begins a new session when a refresh brings another user', async () => {
    const tab = await signedInTab();
    await pass(100_000);
    server.script('/api/refresh', { body: server.issue('bob') });
    expect((await failure(tab.post())).error.code).toBe('session-changed');
    expect([tab.user(), tab.events]).toEqual(['bob', ['signed-in', 'signed-in']]);
  });

  it("lets a logout that only the ledger knows of beat a refresh with another user's tokens", async () => {
    const storage = mapStorage();
    const tab = await signedInTab({ storage });
    const { id } = JSON.parse(storage.entries.get(storageKey)!);
    server.script('/api/refresh', { body: server.issue('bob') });
    const answer = server.hold('/api/refresh');
    const refresh = failure(tab.auth.refresh());
    await until(() => server.to('/api/refresh').length);
    await browserLedger(`ngx-jwt-session:${storageKey}`, timerlessClock)(id, () => LOGGED_OUT);
    answer();
    await refresh;
    expect([tab.events, storage.entries.size]).toEqual([['signed-in', 'signed-out: logout'], 0]);
  });

  for (const later of ['login', 'logout']) {
    it(`never lets a late login reply undo a later ${later}`, async () => {
      const tab = await openTab();
      const answer = server.hold('/api/login');
      const first = failure(tab.login('alice'));
      await until(() => server.calls.length);
      await (later === 'login' ? tab.login('bob') : tab.auth.logout());
      answer();
      expect((await first).code).toBe('session-changed');
      expect(tab.user()).toBe(later === 'login' ? 'bob' : undefined);
    });
  }

  it('keeps the session when another login fails', async () => {
    const tab = await signedInTab();
    const error = await failure(tab.auth.login({ username: 'bob', password: 'nope' }));
    expect(error.code).toBe('invalid-credentials');
    expect(error.reply).toEqual({ status: 401, body: { message: 'Wrong password' } });
    expect(tab.user()).toBe('alice');
  });

  it('lets listeners call back in, and tells every listener in order', async () => {
    const { auth, login } = await openTab({ storage: 'local' });
    const heard: string[] = [];
    auth.events$.subscribe(({ type }) => {
      if (type === 'signed-in') auth.refresh().catch(() => undefined);
      if (type === 'refreshed') auth.logout();
    });
    auth.events$.subscribe(({ type }) => heard.push(type));
    await login();
    await until(() => heard.length === 3);
    expect(heard).toEqual(['signed-in', 'refreshed', 'signed-out']);
  });
});
