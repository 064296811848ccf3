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

  withCache(
    'a page that is left in mid-refresh is not frozen with its worker',
    async ({ site, api, tab: signIn }) => {
      site.setup.durable = true;
      const tab = await signIn();
      const held = api.hold('/api/refresh');
      await tab.page.evaluate('window.isOldPage = true, void app.refresh()');
      const answer = await held;
      await byLink(tab.page);
      await navigate('history.back()')(tab.page);
      answer();
      const back = await tabOf(tab.page);
      expect([
        await tab.page.evaluate('!!window.isOldPage'),
        await back.refresh(),
        api.reuses,
      ]).toEqual([false, 'ok', 0]);
    },
  );
});
