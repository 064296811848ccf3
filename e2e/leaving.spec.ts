import { expect, tabOf, test } from './support/fixtures.ts';

const everywhere = { tag: ['@firefox', '@webkit'] };

/** Has the next refresh take effect at once, and answers it after `delayMs`. */
async function slowRefresh(api, delayMs) {
  setTimeout(await api.hold('/api/refresh'), delayMs);
}

for (const xhr of [false, true]) {
  const by = xhr ? 'XHR' : 'fetch';

  test(
    `a reload in mid-refresh keeps a refresh cookie, by ${by}`,
    everywhere,
    async ({ site, api, signIn }) => {
      Object.assign(site.setup, { xhr, refreshCookie: (api.usesCookie = true) });
      const [tab] = await signIn();
      for (const delayMs of [100, 1200]) {
        const hasTakenEffect = slowRefresh(api, delayMs);
        await tab.reload();
        await hasTakenEffect;
        await tab.reload();
        expect([await tab.post(), api.reuses]).toEqual(['alice', 0]);
      }
    },
  );

  for (const refreshCookie of [false, true]) {
    const mode = `${refreshCookie ? 'a refresh cookie' : 'stored tokens'}, by ${by}`;

    test(`a logout outlives its page, with ${mode}`, everywhere, async ({ site, api, open }) => {
      Object.assign(site.setup, { xhr, refreshCookie: (api.usesCookie = refreshCookie) });
      const ways = [
        (page) => page.evaluate(`app.logout(), void (location.href = '/elsewhere')`),
        (page) => page.evaluate('void app.logout()').then(() => page.close()),
      ];
      for (const leave of ways) {
        const tab = await open();
        expect(await tab.login()).toBe('ok');
        // As on a busy device, where the page is gone before IndexedDB has answered.
        await tab.page.evaluate('void (indexedDB.open = () => ({}))');
        await leave(tab.page);
        await expect.poll(() => api.liveUsers()).toEqual([]);
      }
    });
  }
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
