import cors from 'cors';
import { expect, test } from './support/fixtures.ts';
import { Site } from './support/site.ts';
import { CSRF, StrictApi } from './support/strict-api.ts';

const faults = {
  '429': (response) => response.set('Retry-After', '2').sendStatus(429),
  '503': (response) => response.sendStatus(503),
  "a portal's page": (response) => response.send('<html>Accept the terms to go online</html>'),
  "a proxy's 403 page": (response) => response.status(403).send('<html>Blocked</html>'),
  'half a reply': (response) => response.type('json').write('{"acc', () => response.destroy()),
  'a dropped connection': (response) => response.destroy(),
  'no answer': () => undefined,
};

for (const isCookieOnly of [false, true]) {
  test.describe(isCookieOnly ? 'with cookies only' : 'with stored tokens', () => {
    test.beforeEach(({ site, api }) => {
      api.isCookieOnly = isCookieOnly;
      site.setup.cookieOnly = isCookieOnly && CSRF;
    });

    test('1,000 requests at expiry make one refresh', async ({ api, signIn, skip }) => {
      const [tab] = await signIn();
      await skip(300_000, tab);
      expect(await tab.burst(1000)).toEqual(Array(1000).fill('alice'));
      expect([api.refreshes, api.rejections]).toEqual([1, 0]);
    });

    for (const [send, path] of [
      ['post', '/api/me'],
      ['query', '/graphql'],
    ]) {
      test(`a rejection from ${path} that comes after the refresh makes no other`, async ({
        api,
        signIn,
      }) => {
        const [tab] = await signIn();
        api.voidAccessTokens();
        const held = api.hold(path);
        const late = tab[send]();
        const answer = await held;
        await tab.refresh();
        answer();
        expect([await late, api.refreshes]).toEqual(['alice', 1]);
      });
    }

    test('an endpoint that always says 401 causes no loop and no sign-out', async ({
      api,
      signIn,
    }) => {
      const [tab] = await signIn();
      expect([await tab.get('/api/never'), api.refreshes]).toEqual(['failed: 401', 1]);
      expect(await tab.burst(2)).toEqual(['alice', 'alice']);
    });

    for (const [name, fault] of Object.entries(faults)) {
      test(`the session outlasts a refresh that gets ${name}`, async ({
        site,
        api,
        signIn,
        skip,
      }) => {
        site.setup.config = { timeoutMs: 2000 };
        const [tab] = await signIn();
        await skip(300_000, tab);
        // The browser itself repeats a request whose kept-alive connection drops.
        api.fault('/api/refresh', ...Array(10).fill(fault));
        expect(await tab.burst(2)).toEqual(Array(2).fill('failed: unavailable'));
        api.fault('/api/refresh');
        await skip(2000, tab);
        expect(await tab.burst(2)).toEqual(['alice', 'alice']);
        expect(await tab.events()).toEqual(['signed-in', 'refreshed']);
      });
    }

    test('a start with no network and an expired token recovers when online', async ({
      site,
      api,
      signIn,
      open,
      context,
    }) => {
      await (await signIn())[0].page.close();
      site.aheadMs += 600_000;
      // As from a service worker: the page loads, and nothing else does.
      await context.route('**/api/**', (route) => route.abort('internetdisconnected'));
      const tab = await open({}, '/private');
      await expect.poll(tab.url).toBe('/private');
      await context.setOffline(true);
      await context.unrouteAll();
      expect(await tab.post()).toBe('failed: unavailable');
      await context.setOffline(false);
      await expect.poll(tab.events).toEqual(['refreshed']);
      expect([await tab.burst(2), api.refreshes]).toEqual([['alice', 'alice'], 1]);
    });
  });
}

test('a refresh cookie works with an API on another origin', async ({ site, signIn }) => {
  const other = await new Site().start();
  other.routes.use(cors({ origin: site.url, credentials: true }));
  Object.assign(new StrictApi(other), { usesCookie: true });
  site.setup = { refreshCookie: true, api: other.url };
  const [tab] = await signIn();
  await tab.reload();
  expect(await tab.get()).toBe('alice');
  const request = tab.page.waitForRequest('**/api/me');
  await tab.get();
  expect(await (await request).headerValue('Cookie')).toBeNull();
  other.stop();
});

test(
  'memory stays flat over 10,000 refreshes',
  { tag: '@long' },
  async ({ site, api, signIn, context }) => {
    test.setTimeout(900_000);
    api.lifetimeS = 3600;
    // Answered inside the page, since the browser's tools keep a note of every real request.
    site.prelude = `let serial = 0;
    window.fetch = async () => Response.json({ accessToken: 'a' + ++serial, refreshToken: 'r' + serial, refreshExpiresIn: 3600 });`;
    const [tab] = await signIn();
    const devtools = await context.newCDPSession(tab.page);
    const heapAfter = async (refreshes) => {
      await tab.refreshMany(refreshes);
      await devtools.send('HeapProfiler.collectGarbage');
      return (await devtools.send('Runtime.getHeapUsage')).usedSize;
    };
    const warm = await heapAfter(2000);
    // One small object kept for each refresh would be more than this.
    expect((await heapAfter(10_000)) - warm).toBeLessThan(150_000);
    expect(await tab.token()).toBe('a12001');
  },
);
