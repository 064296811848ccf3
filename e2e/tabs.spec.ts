import { expect, expireTogether, launchWithPuppeteer, tabOf, test } from './support/fixtures.ts';

const everywhere = { tag: ['@firefox', '@webkit'] };
const locks = (tab) => tab.page.evaluate('navigator.locks.query()');

async function duplicate(tab) {
  const [page] = await Promise.all([
    new Promise((resolve) => tab.page.once('popup', resolve)),
    tab.page.evaluate('void open(location.href)'),
  ]);
  return tabOf(page);
}

test('8 tabs pass 100 expiries with 100 refreshes', everywhere, async ({ site, api, signIn }) => {
  test.slow();
  await expireTogether(site, await signIn(8), 100);
  expect([api.refreshes, api.reuses, api.rejections]).toEqual([100, 0, 0]);
});

test('8 tabs share one refresh cookie', everywhere, async ({ site, api, signIn }) => {
  api.usesCookie = site.setup.refreshCookie = true;
  const tabs = await signIn(8);
  api.refreshes = 0;
  await expireTogether(site, tabs, 25);
  await Promise.all(tabs.map((tab) => tab.reload()));
  expect(await Promise.all(tabs.map((tab) => tab.post()))).toEqual(Array(8).fill('alice'));
  expect(api.refreshes).toBeLessThanOrEqual(25 + 8);
  expect([api.reuses, api.rejections]).toEqual([0, 0]);
});

test(
  'a duplicated tab shares its session, and a new tab does not',
  everywhere,
  async ({ site, api, signIn, open }) => {
    site.setup.storage = 'session';
    const [tab] = await signIn();
    const copy = await duplicate(tab);
    await expireTogether(site, [tab, copy], 20);
    await copy.page.goto(`${site.url}/elsewhere`);
    await expireTogether(site, [tab], 2);
    await copy.page.goto(site.url);
    expect(await (await tabOf(copy.page)).post()).toBe('alice');
    expect([api.refreshes, api.reuses]).toEqual([22, 0]);
    expect(await (await open()).status()).toBe('signed-out');
    await copy.logout();
    await expect.poll(tab.status).toBe('signed-out');
  },
);

for (const how of ['closed', 'reloaded']) {
  const interrupt = (tab) => (how === 'closed' ? tab.page.close() : tab.reload());

  test(
    `the others go on when the lock's holder is ${how}`,
    everywhere,
    async ({ api, signIn, skip }) => {
      const [holder, other] = await signIn(2);
      await skip(300_000, holder, other);
      const held = api.hold('/api/refresh', 'before');
      await holder.page.evaluate('void app.refresh()');
      await held;
      const request = other.post();
      await expect.poll(async () => (await locks(other)).pending.length).toBe(1);
      await interrupt(holder);
      expect([await request, api.reuses]).toEqual(['alice', 0]);
    },
  );

  test(
    `a rotation whose tab is ${how} before the reply ends cleanly`,
    everywhere,
    async ({ api, signIn, skip }) => {
      const [holder, other] = await signIn(2);
      await skip(300_000, holder, other);
      const held = api.hold('/api/refresh');
      await holder.page.evaluate('void app.refresh()');
      await held;
      await interrupt(holder);
      expect([await other.post(), await other.reason()]).toEqual([
        'failed: session-expired',
        'refused',
      ]);
    },
  );
}

test('a frozen holder keeps the lock, and its reply counts when it thaws', async ({
  site,
  api,
  signIn,
  skip,
  context,
}) => {
  site.setup.config = { timeoutMs: 1500 };
  const [holder, other] = await signIn(2);
  const devtools = await context.newCDPSession(holder.page);
  await devtools.send('Debugger.enable');
  await skip(300_000, holder, other);
  const held = api.hold('/api/refresh');
  await holder.page.evaluate('void app.refresh()');
  const answer = await held;
  const paused = new Promise((resolve) => devtools.once('Debugger.paused', resolve));
  await holder.page.evaluate('void setTimeout(() => { debugger; })');
  await paused;
  answer();
  expect([await other.post(), await other.status()]).toEqual(['failed: unavailable', 'signed-in']);
  await devtools.send('Debugger.resume');
  await expect.poll(other.post).toBe('alice');
  expect([api.refreshes, api.reuses]).toEqual([1, 0]);
});

test('a page back from the back/forward cache catches up', async ({ site, api }) => {
  const browser = await launchWithPuppeteer('chrome');
  try {
    const isShell = (await browser.version()).startsWith('HeadlessChrome');
    test.skip(isShell, 'The headless shell has no back/forward cache.');
    // Any message evicts a cached page. Without them, the page has to find out by itself.
    site.prelude = 'delete window.BroadcastChannel';
    const [page, otherPage] = [await browser.newPage(), await browser.newPage()];
    await Promise.all([page.goto(site.url), otherPage.goto(site.url)]);
    const [tab, other] = [await tabOf(page), await tabOf(otherPage)];
    await tab.login();
    await tab.go('/private');
    await expect.poll(other.user).toBe('alice');
    await page.evaluate(
      `addEventListener('pageshow', (event) => (window.wasCached = event.persisted))`,
    );
    const whileAway = async (act) => {
      await page.evaluate('app.refresh()');
      await expect.poll(other.token).toBe(await tab.token());
      await page.goto(`${site.url}/elsewhere`);
      await act();
      await page.goBack();
      expect(await page.evaluate('window.wasCached')).toBe(true);
    };
    await whileAway(other.refresh);
    expect([await tab.refresh(), api.reuses]).toEqual(['ok', 0]);
    await whileAway(other.logout);
    await expect.poll(tab.url).toBe('/login');
  } finally {
    await browser.close();
  }
});

for (const refreshCookie of [false, true]) {
  for (const next of [null, 'bob']) {
    const title = `a ${next ? 'login as someone else' : 'logout'} wins over another tab's refresh`;
    test(
      `${title}${refreshCookie ? ', with a cookie' : ''}`,
      everywhere,
      async ({ site, api, signIn, skip }) => {
        api.usesCookie = site.setup.refreshCookie = refreshCookie;
        const [slow, other] = await signIn(2);
        await skip(300_000, slow, other);
        const held = api.hold('/api/refresh');
        const requests = slow.burst(2);
        const answer = await held;
        const leaving = other.logout().then(() => next && other.login(next));
        await expect.poll(slow.events).toContain('signed-out: logout');
        if (!refreshCookie) await leaving;
        answer();
        await leaving;
        expect(await requests).toEqual(Array(2).fill(expect.stringMatching(/^failed: session-/)));
        await expect.poll(() => api.liveUsers()).toEqual(next ? [next] : []);
        await expect.poll(slow.user).toBe(next);
        await slow.reload();
        expect(await slow.get()).toBe(next ?? 'failed: 401');
      },
    );
  }
}

test(
  'two apps with their own storageKey do not disturb each other',
  everywhere,
  async ({ site, api, open }) => {
    const [a, b] = [
      await open({ config: { storageKey: 'app' } }),
      await open({ config: { storageKey: 'my-app' } }),
    ];
    await a.login('alice');
    await b.login('bob');
    await expireTogether(site, [a], 2);
    await a.logout();
    expect([await b.post(), await b.events()]).toEqual(['bob', ['signed-in', 'refreshed']]);
    expect(api.reuses).toBe(0);
  },
);

test(
  'tabs that open together adopt the tokens of another library once',
  everywhere,
  async ({ site, api, open }) => {
    const { accessToken, refreshToken } = api.issue('alice');
    const first = await open();
    await first.page.evaluate(
      `localStorage.access_token = '${accessToken}'; localStorage.refresh_token = '${refreshToken}'`,
    );
    site.aheadMs += 600_000;
    const tabs = await Promise.all([1, 2, 3, 4].map(() => open({ adopts: true }, '/private')));
    expect(await Promise.all(tabs.map((tab) => tab.post()))).toEqual(Array(4).fill('alice'));
    expect([api.refreshes, api.reuses]).toEqual([1, 0]);
  },
);

test('input in one tab keeps all signed in, and none signs all out', async ({
  site,
  api,
  signIn,
  context,
}) => {
  await context.clock.install();
  site.setup.idle = { afterMs: 100_000, warnBeforeMs: 10_000 };
  const [busy, unused] = await signIn(2);
  await unused.go('/private');
  for (let round = 1; round <= 3; round++) {
    await context.clock.fastForward(60_000);
    await busy.page.mouse.move(round, round);
    const quietMs = () =>
      unused.page.evaluate(`Date.now() - localStorage['ngx-jwt-session:last-input']`);
    await expect.poll(quietMs).toBeLessThan(30_000);
  }
  expect(await unused.status()).toBe('signed-in');
  await context.clock.fastForward(100_000);
  await expect.poll(unused.url).toBe('/login');
  await expect.poll(() => api.liveUsers()).toEqual([]);
  expect([await busy.reason(), await unused.reason()]).toEqual(['idle', 'idle']);
});
