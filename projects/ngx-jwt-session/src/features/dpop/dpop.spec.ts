import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { AUTH_ENDPOINTS, authInterceptor, withDpop, withDurableRefresh } from 'ngx-jwt-session';
import { jwtDecode } from 'jwt-decode';
import {
  endpoints,
  openTab,
  server,
  signedInTab,
  startApp,
  storageKey,
  tabOf,
} from '../../../test/tab';
import { failure, pass, until, useFakeClock } from '../../../test/waiting';

const dpop = { features: [withDpop()] };
const proofsTo = (path) =>
  server.to(path).map(({ headers }) => jwtDecode<any>(headers.get('DPoP')!));
const badProof = {
  status: 401,
  headers: { 'WWW-Authenticate': 'DPoP error="invalid_dpop_proof"' },
};

describe('withDpop', () => {
  it('keeps the nonces of the token endpoint and of the API apart', async () => {
    server.script('/api/login', {
      body: server.issue('alice'),
      headers: { 'DPoP-Nonce': 'for tokens' },
    });
    server.script('/api/me', { headers: { 'DPoP-Nonce': 'for the API' } });
    const tab = await signedInTab(dpop);
    await tab.get();
    await tab.auth.refresh();
    await tab.get();
    const nonces = [...proofsTo('/api/refresh'), ...proofsTo('/api/me')].map(({ nonce }) => nonce);
    expect(nonces).toEqual(['for tokens', undefined, 'for the API']);
  });

  it("adds a cached page's Age to its Date", async () => {
    const headers = { Date: new Date(Date.now() - 3_600_000).toUTCString(), Age: '3600' };
    spyOn(window, 'fetch').and.resolveTo(new Response(null, { headers }));
    const tab = await signedInTab(dpop);
    server.script('/api/me', badProof);
    await failure(tab.get());
    await tab.get();
    expect(proofsTo('/api/me').at(-1).iat).toBeCloseTo(Date.now() / 1000, -1);
  });

  it('ends a session whose key is lost outside the lock', async () => {
    server.script('/api/login', { body: { ...server.issue('alice'), token_type: 'DPoP' } });
    const setup = { ...dpop, storage: 'local' as const };
    (await signedInTab(setup)).close();
    await new Promise(
      (done) => (indexedDB.deleteDatabase(`ngx-jwt-session:${storageKey}:dpop`).onsuccess = done),
    );
    let heldLocks = 0;
    const request = navigator.locks.request.bind(navigator.locks);
    spyOn(navigator.locks, 'request').and.callFake(((name, options, hold) =>
      request(name, options, () => (heldLocks++, hold().then(() => heldLocks--)))) as any);
    const { auth } = await openTab(setup);
    const heldAtTheEnd: number[] = [];
    auth.events$.subscribe(() => heldAtTheEnd.push(heldLocks));
    await failure(auth.refresh());
    expect([auth.signOutReason(), heldAtTheEnd, server.to('/api/refresh')]).toEqual([
      'expired',
      [0],
      [],
    ]);
  });

  describe('with a clock check that gets no answer', () => {
    useFakeClock();

    it('gives up in time', async () => {
      const check = spyOn(window, 'fetch').and.returnValue(new Promise(() => undefined));
      const tab = await signedInTab(dpop);
      server.script('/api/me', badProof);
      const request = failure(tab.get());
      await until(() => check.calls.count());
      await pass(10_000);
      expect([(await request).error.code, tab.auth.status()]).toEqual(['unavailable', 'signed-in']);
    });
  });
});

for (const feature of [withDpop, withDurableRefresh]) {
  it(`${feature.name} fails at the start if the library cannot run after the app's interceptors`, async () => {
    // Without `provideAuth`, nothing of the library's is among Angular's root interceptors.
    const app = await startApp([
      provideHttpClient(withInterceptors([authInterceptor])),
      { provide: AUTH_ENDPOINTS, useValue: endpoints },
      feature().ɵproviders,
    ]);
    expect(() => tabOf(app)).toThrowError(/does not work on this version/);
  });
}
