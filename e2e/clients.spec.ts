import { expect, test } from './support/fixtures.ts';
import { EventStreamServer, SocketIoServer } from './support/live-servers.ts';

const LIFETIME_MS = 300_000;

test.describe("Apollo's own HttpLink", () => {
  test('refreshes after an expiry, replays a rejection, and stops at a logout', async ({
    api,
    signIn,
    skip,
  }) => {
    const [tab] = await signIn();
    await skip(LIFETIME_MS, tab);
    expect([await tab.queryByFetch(), api.refreshes, api.rejections]).toEqual(['alice', 1, 0]);
    api.voidAccessTokens();
    expect([await tab.queryByFetch(), api.refreshes, api.rejections]).toEqual(['alice', 2, 1]);
    await tab.logout();
    expect(await tab.queryByFetch()).toBe('failed: No');
  });

  test('gives no token to a uri outside apiUrls', async ({ site, api, signIn }) => {
    site.setup.config = { apiUrls: ['/api'] };
    const [tab] = await signIn();
    let headers;
    api.fault('/graphql', (response) => {
      headers = response.req.headers;
      response.json({ data: { me: 'a stranger' } });
    });
    expect(await tab.queryByFetch()).toBe('a stranger');
    expect(headers).not.toHaveProperty('authorization');
    expect(await tab.get()).toBe('alice');
  });
});

for (const [title, client, Server] of [
  ['server-sent events', 'serverSentEvents', EventStreamServer],
  ['socket.io', 'socketIo', SocketIoServer],
] as const) {
  test.describe(title, () => {
    let server;
    let tab;

    async function expectToHear(text, user) {
      await expect.poll(() => server.users()).toEqual([user]);
      server.send(text);
      await expect.poll(tab.latestMessage).toBe(`${text}, ${user}`);
    }

    test.beforeEach(async ({ site, api: _api, signIn }) => {
      server = await new Server(site).start();
      [tab] = await signIn();
      await tab.listen(client, server.url);
      await expectToHear('Hello', 'alice');
    });
    test.afterEach(() => server.stop?.());

    test('goes on after an expiry, ends with a logout, and follows the user', async ({
      api,
      skip,
    }) => {
      await skip(LIFETIME_MS, tab);
      server.dropExpired();
      await expectToHear('Again', 'alice');
      expect([api.refreshes, server.rejections]).toEqual([1, 0]);

      await tab.login('bob');
      await expectToHear('Welcome', 'bob');
      await tab.logout();
      await expect.poll(() => server.users()).toEqual([]);
      expect(await tab.latestMessage()).toBeNull();
      await tab.login('alice');
      await expectToHear('Back', 'alice');
    });

    test('refreshes once for a token that the server turns down', async ({ site, api }) => {
      // Only the server's clock moves, so the tab takes its token for fresh.
      site.aheadMs += LIFETIME_MS;
      server.dropExpired();
      await expectToHear('Again', 'alice');
      expect([api.refreshes, server.rejections]).toEqual([1, 1]);
    });

    test('comes back after a refresh that was unavailable', async ({ api, skip }) => {
      api.fault('/api/refresh', (response) => response.sendStatus(503));
      await skip(LIFETIME_MS, tab);
      server.dropExpired();
      await expectToHear('Again', 'alice');
      expect(api.refreshes).toBe(2);
    });
  });
}

test("SignalR's recipe goes on trying to start, with a token", async ({ api, signIn }) => {
  const [tab] = await signIn();
  const tokens = [];
  const down = (response) => (
    tokens.push(response.req.get('Authorization')),
    response.sendStatus(503)
  );
  api.fault('/hub/negotiate', ...Array(20).fill(down));
  await tab.page.clock.install();
  await tab.listen('signalR', '/hub');
  const triesAfterAWhile = () => tab.page.clock.runFor(30_000).then(() => tokens.length);
  await expect.poll(triesAfterAWhile, { intervals: [50] }).toBeGreaterThan(5);
  expect(tokens.filter((token) => !/^Bearer ey/.test(token))).toEqual([]);
});

test("socket.io's recipe signs out a rejected user who has nothing to refresh", async ({
  site,
  api,
  signIn,
}) => {
  Object.assign(site.setup, { config: { endpoints: { login: '/api/login' } }, user: {} });
  const server = await new SocketIoServer(site).start();
  try {
    const [tab] = await signIn();
    await tab.listen('socketIo', server.url);
    await expect.poll(() => server.users()).toEqual(['alice']);
    // Only the server's clock moves, so the tab takes its token for fresh.
    site.aheadMs += LIFETIME_MS;
    server.dropExpired();
    await expect.poll(tab.reason).toBe('refused');
    expect(api.refreshes).toBe(0);
  } finally {
    await server.stop();
  }
});
