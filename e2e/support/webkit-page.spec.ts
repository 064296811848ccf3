import { expect, tabOf, test } from './fixtures.ts';

// These run in Chromium too, which shows that the adapter behaves as Playwright's own page does.
test.describe('a page', { tag: '@webkit' }, () => {
  test('is in the engine that the project names', async ({ open, engine }) => {
    const vendor = await (await open()).page.evaluate('navigator.vendor');
    expect(vendor).toMatch(engine === 'webkitgtk' ? /^Apple/ : /^Google/);
  });

  test('runs a call while that of another page is pending', async ({ site, open }) => {
    const waiting = [];
    site.routes.get('/meet', (_request, response) => {
      if (waiting.push(response) === 3) waiting.forEach((each) => each.json({ me: 'met' }));
    });
    const tabs = [await open(), await open(), await open()];
    const replies = await Promise.all(tabs.map((tab, index) => tab.get(`/meet?${index}`)));
    expect(replies).toEqual(['met', 'met', 'met']);
  });

  test('passes on values and failures', async ({ open }) => {
    const { page } = await open();
    expect(await page.evaluate('Promise.resolve({ a: [1, null] })')).toEqual({ a: [1, null] });
    expect(await page.evaluate('void 0')).toBeUndefined();
    await expect(page.evaluate('missing()')).rejects.toThrow('missing');
    await expect(page.evaluate('Promise.reject(new Error("late"))')).rejects.toThrow('late');
  });

  test('reports uncaught errors, from its first script on', async ({ site, profile }) => {
    site.prelude = 'Promise.reject(new Error("rejected")); throw new Error("thrown")';
    const errors = [];
    const page = await profile.newPage();
    page.on('pageerror', (error) => errors.push(error.message));
    await page.goto(site.url);
    await tabOf(page);
    expect(errors.toSorted()).toEqual(['rejected', 'thrown']);
  });

  const ways = {
    reloads: (page) => page.reload(),
    closes: (page) => page.close(),
    'sets location.href': async (page) => {
      await page.evaluate(`location.href = '/elsewhere'`);
      await page.waitForFunction(`document.title === 'Elsewhere'`);
    },
  };
  for (const [way, leave] of Object.entries(ways)) {
    test(`fails a pending call when it ${way} in mid-request`, async ({ api, open }) => {
      const [{ page }, other] = [await open(), await open()];
      const held = api.hold('/api/me');
      const pending = page.evaluate(`new Promise(() => app.get())`).catch(() => 'failed');
      await held;
      await leave(page);
      expect([await pending, await other.status()]).toEqual(['failed', 'signed-out']);
    });
  }
});
