import { HttpBackend, HttpXhrBackend, provideHttpClient, withXhr } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { TestBed } from '@angular/core/testing';
import { AuthService, provideAuth, restBackend, withBackend, withStorage } from 'ngx-jwt-session';
import { endpoints, openTab, server, signedInTab } from '../../../test/tab';
import { failure, jump, settle, until, useFakeClock } from '../../../test/waiting';

const paths = () => server.calls.slice(1).map(({ path }) => path.slice('/api/'.length));

describe('a logout that needs a live access token', () => {
  useFakeClock();
  beforeEach(() => (server.wantsBearerAtLogout = true));

  const logout = ({ accessToken, refreshToken }: any) => ({
    body: { refreshToken },
    headers: { Authorization: `Bearer ${accessToken}` },
  });
  const byBearer = (parts = {}) => ({
    storage: 'local' as const,
    features: [withBackend(restBackend({ logout, ...parts }))],
  });

  it('goes at once with a fresh one', async () => {
    await (await signedInTab(byBearer())).auth.logout();
    expect([paths(), server.liveRefreshTokens()]).toEqual([['logout'], 0]);
  });

  it('refreshes an expired one first, with the user signed out already', async () => {
    const tab = await signedInTab(byBearer());
    jump(200_000);
    const done = tab.auth.logout();
    expect(tab.auth.status()).toBe('signed-out');
    await done;
    expect([paths(), server.liveRefreshTokens()]).toEqual([['refresh', 'logout'], 0]);
    expect([tab.events, localStorage.length]).toEqual([['signed-in', 'signed-out: logout'], 0]);
  });

  it('refreshes one that is rejected, and tries once more', async () => {
    const { auth } = await signedInTab(byBearer());
    server.voidAccessTokens();
    await auth.logout();
    expect([paths(), server.liveRefreshTokens()]).toEqual([['logout', 'refresh', 'logout'], 0]);
  });

  it('spends the refresh token once when two tabs log out together', async () => {
    const tabs = [await signedInTab(byBearer()), await openTab(byBearer())];
    jump(200_000);
    await Promise.all(tabs.map(({ auth }) => auth.logout()));
    expect([paths(), server.liveRefreshTokens()]).toEqual([['refresh', 'logout'], 0]);
  });

  it("leaves it to another tab's refresh that is under way", async () => {
    const [a, b] = [await signedInTab(byBearer()), await openTab(byBearer())];
    jump(200_000);
    const answer = server.hold('/api/refresh');
    const refresh = failure(a.auth.refresh());
    await until(() => paths().length);
    const done = b.auth.logout();
    await refresh;
    answer();
    await done;
    await until(() => !server.liveRefreshTokens());
    expect([paths(), server.reuses]).toEqual([['refresh', 'logout'], 0]);
  });

  it('fetches one for an owed logout after a reload, with a refresh cookie', async () => {
    server.jar = {};
    const setup = byBearer({ refreshCookie: true });
    const tab = await signedInTab(setup);
    server.script('/api/logout', { status: 0 });
    await tab.auth.logout();
    tab.close();
    const reloaded = await openTab(setup);
    await until(() => !server.liveRefreshTokens());
    expect([paths(), reloaded.events]).toEqual([['logout', 'refresh', 'logout'], []]);
  });
});

describe('a logout', () => {
  afterEach(() => dispatchEvent(new Event('pageshow')));

  for (const refreshCookie of [false, true]) {
    it(`goes when the page is left, whatever it waits for (cookie: ${refreshCookie})`, async () => {
      if (refreshCookie) server.jar = {};
      const features = [withBackend(restBackend({ refreshCookie }))];
      const { auth } = await signedInTab({ storage: 'local', features });
      spyOn(indexedDB, 'open').and.returnValue({} as IDBOpenDBRequest);
      void auth.logout();
      dispatchEvent(new Event('pagehide'));
      await settle();
      expect(server.to('/api/logout').map(({ request }) => request!.keepalive)).toEqual([true]);
    });
  }

  it('carries the access token where there is no refresh token, and only there', async () => {
    const headers = ({ accessToken }) => ({ 'X-Token': accessToken });
    for (const features of [[], [withBackend(restBackend({ headers }))]]) {
      const { auth } = await openTab({ features });
      for (const refreshToken of [undefined, 'refresh']) {
        await auth.setTokens({ accessToken: 'access', refreshToken });
        await auth.logout();
      }
    }
    const sent = server.calls.map((call) => call.token ?? call.headers.get('X-Token'));
    expect(sent).toEqual(['access', null, 'access', null]);
  });

  async function logOutWith(...providers) {
    TestBed.configureTestingModule({
      providers: [providers, provideAuth({ endpoints }, withStorage('memory'))],
    });
    const auth = TestBed.inject(AuthService);
    await auth.setTokens({ accessToken: 'access', refreshToken: 'refresh' });
    void auth.logout();
    await settle();
  }

  it('goes by fetch where the app uses XHR, which cannot outlive a page', async () => {
    const fetches = spyOn(window, 'fetch').and.resolveTo(new Response());
    await logOutWith(provideHttpClient(withXhr()));
    expect(TestBed.inject(HttpBackend)).toBeInstanceOf(HttpXhrBackend);
    expect(fetches).toHaveBeenCalledOnceWith(
      '/api/logout',
      jasmine.objectContaining({ keepalive: true }),
    );
  });

  it('is seen by HttpTestingController', async () => {
    await logOutWith(provideHttpClient(withXhr()), provideHttpClientTesting());
    const { request } = TestBed.inject(HttpTestingController).expectOne('/api/logout');
    expect(request.body).toEqual({ refreshToken: 'refresh' });
  });
});
