import { HttpErrorResponse } from '@angular/common/http';
import { AuthError } from 'ngx-jwt-session';
import { endpoints, server, signedInTab } from '../../../test/tab';
import { failure, jump, pass, settle, until, useFakeClock } from '../../../test/waiting';

const refreshes = () => server.to('/api/refresh').length;

describe('refreshing', () => {
  useFakeClock();

  it('sends nothing from an unused tab', async () => {
    const { auth } = await signedInTab();
    await pass(86_400_000);
    expect(server.calls.length).toBe(1);
    expect(auth.isAuthenticated()).toBeTrue();
  });

  it('never sends an expired token', async () => {
    const tab = await signedInTab();
    await pass(100_000);
    expect(await tab.get()).toEqual({ user: 'alice' });
    expect(server.calls.map((call) => call.path)).toEqual([
      '/api/login',
      '/api/refresh',
      '/api/me',
    ]);
    expect(tab.events).toEqual(['signed-in', 'refreshed']);
  });

  it('refreshes behind a request in the last quarter of the lifetime', async () => {
    const tab = await signedInTab();
    await pass(74_000);
    await tab.get();
    await settle();
    expect(refreshes()).toBe(0);
    await pass(2000);
    server.hold('/api/refresh');
    expect(await tab.get()).toEqual({ user: 'alice' });
    await until(() => refreshes() === 1);
  });

  it('causes no storm when refreshAheadMs is longer than the lifetime', async () => {
    const tab = await signedInTab({ refreshAheadMs: 3_600_000 });
    for (let second = 0; second < 100; second++) {
      await tab.get();
      await pass(1000);
    }
    expect(refreshes()).toBe(3);
  });

  it('causes no storm when tokens arrive expired', async () => {
    server.lifetimeS = -10;
    const tab = await signedInTab();
    for (let i = 0; i < 5; i++) await tab.get('/api/public');
    expect(refreshes()).toBe(1);
  });

  it('shares one refresh among all callers', async () => {
    const tab = await signedInTab();
    await pass(100_000);
    const requests = Array.from({ length: 200 }, () => tab.get());
    await Promise.all([...requests, tab.auth.getAccessToken(), tab.auth.refresh()]);
    expect(refreshes()).toBe(1);
    expect(server.to('/api/me').length).toBe(200);
  });

  it('cancels the request of a caller who leaves, and not the refresh', async () => {
    const tab = await signedInTab();
    await pass(100_000);
    const answer = server.hold('/api/refresh');
    const subscription = tab.http.get('/api/me').subscribe();
    await until(refreshes);
    subscription.unsubscribe();
    answer();
    await until(() => tab.events.includes('refreshed'));
    await settle();
    expect(server.to('/api/me')).toEqual([]);
  });

  it('cancels a request that is under way', async () => {
    const tab = await signedInTab();
    tab.http.get('/api/me').subscribe().unsubscribe();
    expect(server.calls[1].cancelled).toBeTrue();
  });

  it('replays a rejected request once', async () => {
    const tab = await signedInTab();
    server.voidAccessTokens();
    expect(await tab.post()).toEqual({ user: 'alice' });
    expect([server.to('/api/me').length, refreshes()]).toEqual([2, 1]);
  });

  it('replays without refreshing if the token has changed since', async () => {
    const tab = await signedInTab();
    server.voidAccessTokens();
    const answer = server.hold('/api/me');
    const late = tab.get();
    await tab.auth.refresh();
    answer();
    expect(await late).toEqual({ user: 'alice' });
    expect(refreshes()).toBe(1);
  });

  it('hands a second rejection to the caller and keeps the session', async () => {
    const tab = await signedInTab();
    server.script('/api/me', { status: 401 }, { status: 401, body: 'still no' });
    expect((await failure(tab.get())).error).toBe('still no');
    expect([tab.auth.status(), refreshes()]).toEqual(['signed-in', 1]);
  });

  it('takes a 403 for no rejection', async () => {
    const tab = await signedInTab();
    server.script('/api/me', { status: 403 });
    expect((await failure(tab.get())).status).toBe(403);
    expect(refreshes()).toBe(0);
  });

  for (const status of [400, 401, 403, 422]) {
    it(`ends the session when the refresh gets ${status}`, async () => {
      const tab = await signedInTab();
      server.script('/api/refresh', { status, body: {} });
      expect((await failure(tab.auth.refresh())).code).toBe('session-expired');
      expect(tab.events).toEqual(['signed-in', 'signed-out: refused']);
      expect(tab.auth.signOutReason()).toBe('refused');
    });
  }

  const troubles = [
    ...[0, 404, 408, 429, 500, 503, 511].map((status) => ({ status })),
    { status: 200, body: '<html>Hotel wifi</html>' },
    { status: 403, body: '\n<!doctype html>Blocked' },
    { status: 200, body: { refreshToken: 'only' } },
  ];
  for (const trouble of troubles) {
    it(`keeps the session when the refresh gets ${JSON.stringify(trouble)}`, async () => {
      const tab = await signedInTab();
      await pass(100_000);
      server.script('/api/refresh', trouble);
      const error = await failure(tab.post());
      expect(error).toBeInstanceOf(HttpErrorResponse);
      expect(error.error).toBeInstanceOf(AuthError);
      expect([error.status, error.error.code]).toEqual([0, 'unavailable']);
      expect(server.to('/api/me')).toEqual([]);
      await pass(1000);
      expect(await tab.post()).toEqual({ user: 'alice' });
    });
  }

  it('gives up on a refresh that hangs, and recovers', async () => {
    const tab = await signedInTab();
    server.script('/api/refresh', {});
    server.hold('/api/refresh');
    const refresh = failure(tab.auth.refresh());
    await until(refreshes);
    await pass(10_000);
    expect((await refresh).code).toBe('unavailable');
    expect(server.calls[1].cancelled).toBeTrue();
    await pass(1000);
    await expectAsync(tab.auth.refresh()).toBeResolved();
  });

  it('takes a reply that was frozen with its tab past the time limit', async () => {
    const tab = await signedInTab();
    const answer = server.hold('/api/refresh');
    const refresh = tab.auth.refresh();
    await until(refreshes);
    jump(60_000);
    await pass(10_000);
    answer();
    await expectAsync(refresh).toBeResolved();
  });

  it('waits 1 s after a failure, doubling to 30 s', async () => {
    const { auth } = await signedInTab();
    server.script('/api/refresh', ...Array(9).fill({ status: 503 }));
    const attempts: number[] = [];
    for (let second = 0; second < 100; second++) {
      await failure(auth.refresh());
      if (refreshes() > attempts.length) attempts.push(second);
      jump(1000);
    }
    expect(attempts).toEqual([0, 1, 3, 7, 15, 31, 61, 91]);
  });

  for (const retryAfter of ['120', 'Tue, 01 Jan 2030 00:02:00 GMT']) {
    it(`honours Retry-After: ${retryAfter}`, async () => {
      const { auth } = await signedInTab();
      server.script('/api/refresh', { status: 429, headers: { 'Retry-After': retryAfter } });
      await failure(auth.refresh());
      jump(119_000);
      await failure(auth.refresh());
      jump(1000);
      await auth.refresh();
      expect(refreshes()).toBe(2);
    });
  }

  it('tries again at once on "online", but only after a failure', async () => {
    const tab = await signedInTab();
    dispatchEvent(new Event('online'));
    await settle();
    expect(refreshes()).toBe(0);
    server.script('/api/refresh', { status: 0 });
    await failure(tab.auth.refresh());
    dispatchEvent(new Event('online'));
    await until(() => tab.events.includes('refreshed'));
  });

  it('lets reads go out without a token while there is none to be had', async () => {
    const tab = await signedInTab();
    await pass(100_000);
    server.script('/api/refresh', { status: 503 });
    expect(await tab.get('/api/public')).toEqual({ user: null });
    expect(server.to('/api/public')[0].token).toBeUndefined();
    const error = await failure(tab.get('/api/me'));
    expect([error.status, error.error.code]).toEqual([0, 'unavailable']);
  });

  it('gives waiting callers a 401 when the session ends, and sends only their reads', async () => {
    const tab = await signedInTab();
    await pass(100_000);
    server.revokeAll();
    const [write, read, open] = await Promise.all([
      failure(tab.post('/api/write')),
      failure(tab.get()),
      tab.get('/api/public'),
    ]);
    expect([write.status, write.error.code, read.status]).toEqual([401, 'session-expired', 401]);
    expect(open).toEqual({ user: null });
    expect(server.to('/api/write')).toEqual([]);
  });

  it('lets a visitor who is signed out write', async () => {
    const tab = await signedInTab();
    await tab.auth.logout();
    expect(await tab.post('/api/public')).toEqual({ user: null });
    expect(await tab.auth.getAccessToken()).toBeNull();
  });

  for (const refreshToken of [undefined, null, '']) {
    it(`keeps the refresh token when a reply has ${JSON.stringify(refreshToken)}`, async () => {
      const { auth } = await signedInTab();
      server.script('/api/refresh', { body: { accessToken: 'next', refreshToken } });
      await auth.refresh();
      await auth.refresh();
      expect(server.calls[2].body).toEqual({ refreshToken: 'refresh-1' });
    });
  }

  it('ends a session with no refresh when the API rejects its only token', async () => {
    const tab = await signedInTab({ endpoints: { login: endpoints.login } });
    expect((await failure(tab.auth.refresh())).code).toBe('bad-config');
    server.voidAccessTokens();
    expect((await failure(tab.get())).status).toBe(401);
    expect(tab.auth.signOutReason()).toBe('refused');
  });

  it('keeps a session with no refresh token when the app asks for a refresh', async () => {
    const { auth } = await signedInTab();
    await auth.setTokens({ accessToken: 'alone' });
    expect((await failure(auth.refresh())).code).toBe('unavailable');
    expect(auth.status()).toBe('signed-in');
  });
});
