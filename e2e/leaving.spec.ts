import { expect, launchWithPuppeteer, tabOf, test } from './support/fixtures.ts';
import { modes } from './support/modes.ts';

const everywhere = { tag: ['@firefox', '@webkit'] };

/** Has the next refresh take effect at once, and answers it after `delayMs`. */
async function slowRefresh(api, delayMs) {
  setTimeout(await api.hold('/api/refresh'), delayMs);
}

for (const [mode, xhr] of [
  ['a refresh cookie', false],
  ['a refresh cookie', true],
  ['cookies only', true],
] as const) {
  const title = `a reload in mid-refresh keeps the session, with ${mode}, by ${xhr ? 'XHR' : 'fetch'}`;
  test(title, everywhere, async ({ site, api, signIn }) => {
    site.setup.xhr = xhr;
    modes[mode](site, api);
    const [tab] = await signIn();
    const hasTakenEffect = slowRefresh(api, 1200);
    await tab.page.evaluate('void app.refresh()');
    await hasTakenEffect;
    await tab.reload();
    expect([await tab.refresh(), await tab.post(), api.reuses]).toEqual(['ok', 'alice', 0]);
  });
}

for (const [mode, useMode] of Object.entries(modes)) {
  test(
    `a logout outlives its page, with ${mode}`,
    everywhere,
    async ({ site, api, open, engine }) => {
      useMode(site, api);
      // Firefox waits for `beforeunload`, but drops a request that comes late in `pagehide`. A person's
      // click on the tab's cross fires both. The driver skips the first unless it is told.
      const closing = { runBeforeUnload: engine === 'firefox' };
      const ways = [
        (page) => page.evaluate(`app.logout(), void (location.href = '/elsewhere')`),
        (page) => page.evaluate('void app.logout()').then(() => page.close(closing)),
      ];
      for (const xhr of [false, true]) {
        for (const leave of ways) {
          const tab = await open({ xhr });
          expect(await tab.login()).toBe('ok');
          // As on a busy device, where the page is gone before IndexedDB has answered.
          await tab.page.evaluate('void (indexedDB.open = () => ({}))');
          await leave(tab.page);
          await expect.poll(() => api.liveUsers()).toEqual([]);
        }
      }
    },
  );
}

test('the wait for an unfinished refresh grows where refreshes are slow', async ({
  site,
  api,
  signIn,
}) => {
  site.setup.refreshCookie = api.usesCookie = true;
  const [tab] = await signIn();
  void slowRefresh(api, 1500);
  await tab.refresh();
  const hasTakenEffect = slowRefresh(api, 3000);
  await tab.page.evaluate('void app.refresh()');
  await hasTakenEffect;
  await tab.page.reload();
  expect([await (await tabOf(tab.page)).post(), api.reuses]).toEqual(['alice', 0]);
});

/** Puppeteer, as Playwright cannot follow a page out of the back/forward cache. */
const withCache = test.extend<any, any>({
  chrome: [
    async ({}, use) => {
      const browser = await launchWithPuppeteer('chrome');
      await use(browser);
      await browser.close();
    },
    { scope: 'worker' },
  ],
  async profile({ chrome }, use) {
    const context = await chrome.createBrowserContext();
    await use(context);
    await context.close();
  },
  /** A signed-in tab that has another page behind it in its history. */
  async tab({ profile, site }, use) {
    await use(async () => {
      const page = await profile.newPage();
      await page.goto(`${site.url}/elsewhere`);
      await page.goto(site.url);
      const tab = await tabOf(page);
      expect(await tab.login()).toBe('ok');
      return tab;
    });
  },
});

const navigate = (script) => (page) =>
  Promise.all([page.waitForNavigation(), page.evaluate(script)]);
const byLink = navigate(
  `document.body.appendChild(Object.assign(document.createElement('a'), { href: '/elsewhere' })).click()`,
);
const waysToLeave = {
  'a reload': navigate('location.reload()'),
  'a link': byLink,
  Back: navigate('history.back()'),
  closing: (page) => page.close(),
};

withCache.describe('with the back/forward cache,', () => {
  // Chrome is turning `unload` off for all sites, so nothing may depend on a listener for it.
  withCache.beforeEach(({ site }) => void (site.pageHeaders['Permissions-Policy'] = 'unload=()'));

  for (const [way, leave] of Object.entries(waysToLeave)) {
    for (const [mode, useMode] of Object.entries(modes)) {
      for (const durable of mode === 'stored tokens' ? [true] : [true, false]) {
        const title = `${durable ? 'a durable' : 'a plain'} refresh outlasts ${way}, with ${mode}`;
        withCache(title, async ({ site, api, tab: signIn, open }) => {
          useMode(site, api);
          site.setup.durable = durable;
          const tab = await signIn();
          const held = api.hold('/api/refresh');
          await tab.page.evaluate('void app.refresh()');
          const answer = await held;
          await leave(tab.page);
          answer();
          const next = await open();
          expect([await next.refresh(), await next.post(), api.reuses]).toEqual(['ok', 'alice', 0]);
        });
      }

      withCache(`a logout outlasts ${way}, with ${mode}`, async ({ site, api, tab: signIn }) => {
        useMode(site, api);
        const tab = await signIn();
        await tab.page.evaluate('indexedDB.open = () => ({}), void app.logout()');
        await leave(tab.page);
        await expect.poll(() => api.liveUsers()).toEqual([]);
      });
    }
  }

  withCache(
    'a page that comes back from it refreshes durably again',
    async ({ site, api, tab: signIn, open }) => {
      site.setup.durable = true;
      const tab = await signIn();
      await tab.refresh();
      await byLink(tab.page);
      await navigate('history.back()')(tab.page);
      await tabOf(tab.page);
      const held = api.hold('/api/refresh');
      await tab.page.evaluate('void app.refresh()');
      const answer = await held;
      await tab.page.close();
      answer();
      expect([await (await open()).refresh(), api.reuses]).toEqual(['ok', 0]);
    },
  );

  for (const [mode, useMode] of Object.entries(modes)) {
    withCache.describe(`after a page has gone into it in mid-refresh, with ${mode},`, () => {
      withCache.beforeEach(async ({ chrome, site, api }) => {
        const isShell = (await chrome.version()).startsWith('HeadlessChrome');
        withCache.skip(isShell, 'The headless shell has no back/forward cache.');
        useMode(site, api);
        site.setup.durable = true;
      });

      /** Returns a function that lets the server's reply go. */
      async function leaveInMidRefresh(api, tab) {
        const held = api.hold('/api/refresh');
        await tab.page.evaluate('window.isOldPage = true, void app.refresh()');
        const answer = await held;
        await byLink(tab.page);
        return answer;
      }

      async function expectSession(api, tab) {
        expect([await tab.refresh(), await tab.post(), api.reuses]).toEqual(['ok', 'alice', 0]);
      }

      async function goBack({ page }) {
        await page.bringToFront();
        await navigate('history.back()')(page);
        await tabOf(page);
        return page.evaluate(`window.isOldPage ? 'restored' : 'loaded again'`);
      }

      withCache('it finishes the refresh when it is back', async ({ api, tab: signIn }) => {
        const tab = await signIn();
        const answer = await leaveInMidRefresh(api, tab);
        expect(await goBack(tab)).toBe('restored');
        answer();
        await expectSession(api, tab);
      });

      withCache('it may come back after its time limit', async ({ site, api, tab: signIn }) => {
        site.setup.config = { timeoutMs: 3000 };
        const tab = await signIn();
        (await leaveInMidRefresh(api, tab))();
        // A cached page runs no script, so only real time can take it past the limit.
        await new Promise((resolve) => setTimeout(resolve, 3500));
        expect(await goBack(tab)).toBe('restored');
        await expectSession(api, tab);
      });

      withCache('it does not hold up an open tab', async ({ api, tab: signIn, open }) => {
        const tab = await signIn();
        const other = await open();
        await expect.poll(other.status).toBe('signed-in');
        (await leaveInMidRefresh(api, tab))();
        await expectSession(api, other);
        expect(await goBack(tab)).toBe('loaded again');
        await expectSession(api, tab);
      });

      /** Opens the app again in the same tab, and gives that page time to ask for a lock. */
      async function reopenInMidRefresh(api, tab, thenRun) {
        const held = api.hold('/api/refresh');
        await tab.page.evaluate('void app.refresh()');
        const answer = await held;
        await navigate(`location.search = '?next'`)(tab.page);
        await tabOf(tab.page);
        await tab.page.evaluate(`void ${thenRun}`);
        // What must not happen here has no event: the end of the first page's worker.
        await new Promise((resolve) => setTimeout(resolve, 1000));
        answer();
      }

      withCache('the next page may start before the reply', async ({ api, tab: signIn }) => {
        const tab = await signIn();
        await reopenInMidRefresh(api, tab, 'app.refresh()');
        await expectSession(api, tab);
      });

      withCache('the next page may log out before the reply', async ({ api, tab: signIn }) => {
        const tab = await signIn();
        await reopenInMidRefresh(api, tab, 'app.logout()');
        await expect.poll(() => api.liveUsers()).toEqual([]);
      });

      withCache('its tab may be closed', async ({ api, tab: signIn, open }) => {
        const tab = await signIn();
        const answer = await leaveInMidRefresh(api, tab);
        await tab.page.close();
        answer();
        await expectSession(api, await open());
      });
    });
  }
});
