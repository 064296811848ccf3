import { expect, tabOf, test } from './support/fixtures.ts';
import { CSRF } from './support/strict-api.ts';

const everywhere = { tag: ['@firefox', '@webkit'] };

/** Has the next refresh take effect at once, and answers it after `delayMs`. */
async function slowRefresh(api, delayMs) {
  setTimeout(await api.hold('/api/refresh'), delayMs);
}

const modes = {
  'stored tokens': () => undefined,
  'a refresh cookie': (site, api) => (site.setup.refreshCookie = api.usesCookie = true),
  'cookies only': (site, api) => ((api.isCookieOnly = true), (site.setup.cookieOnly = CSRF)),
};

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
