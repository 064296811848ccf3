import { signIn } from '../docs/recipes/playwright-sign-in.ts';
import { expect, tabOf, test } from './support/fixtures.ts';

/** Opens a tab in which the app's old code has stored `tokens`, and then loads the new code. */
async function openWithOldTokens(context, site, storage, { accessToken, refreshToken }) {
  const page = await context.newPage();
  await page.goto(`${site.url}/elsewhere`);
  await page.evaluate(
    `${storage}.access_token = '${accessToken}'; ${storage}.refresh_token = '${refreshToken}'`,
  );
  await page.goto(`${site.url}/#/private`);
  return tabOf(page);
}

test.describe('tokens of older code', () => {
  test.beforeEach(({ site }) => void (site.setup.adopts = true));

  for (const [storage, afterRestart] of [
    ['localStorage', 'signed-in'],
    ['sessionStorage', 'signed-out'],
  ]) {
    test(`from ${storage} leave the user ${afterRestart} after the browser has closed`, async ({
      site,
      api,
      context,
      open,
    }) => {
      const tab = await openWithOldTokens(context, site, storage, api.issue('alice'));
      await tab.reload();
      expect(await tab.post()).toBe('alice');
      expect(
        await tab.page.evaluate(`${storage}.access_token ?? ${storage}.refresh_token`),
      ).toBeUndefined();
      await tab.page.close();
      await context.clearCookies();
      await expect.poll((await open()).status).toBe(afterRestart);
    });
  }

  test("in a second tab's sessionStorage do not bring a spent refresh token back", async ({
    site,
    api,
    context,
  }) => {
    const tokens = api.issue('alice');
    const first = await openWithOldTokens(context, site, 'sessionStorage', tokens);
    expect(await first.refresh()).toBe('ok');
    const duplicate = await openWithOldTokens(context, site, 'sessionStorage', tokens);
    expect([await duplicate.refresh(), await first.post(), api.reuses]).toEqual(['ok', 'alice', 0]);
  });

  for (const storage of ['localStorage', 'sessionStorage']) {
    for (const [title, next] of [
      ['undo a logout', undefined],
      ['replace the next user', 'bob'],
    ]) {
      test(`that an old tab writes to ${storage} again do not ${title}`, async ({
        site,
        api,
        context,
      }) => {
        const first = await openWithOldTokens(context, site, storage, api.issue('alice'));
        await first.logout();
        if (next) await first.login(next);
        const second = await openWithOldTokens(context, site, storage, api.issue('alice'));
        await expect.poll(second.url).toContain(next ? '/private' : '/login');
        if (next) expect(await second.post()).toBe(next);
        expect(await second.page.evaluate(`${storage}.access_token`)).toBeUndefined();
      });
    }
  }
});

test.describe("an app's own Playwright test", () => {
  test.use({ baseURL: ({ site }, use) => use(site.url) });

  test('signs in without the form, and stays so through a refresh and a reload', async ({
    site,
    api,
    page,
  }) => {
    site.setup.adopts = true;
    await signIn(page, { username: 'alice' });
    await page.goto('/#/private');
    const tab = await tabOf(page);
    await expect.poll(tab.url).toBe('/private');
    await tab.refresh();
    await tab.reload();
    expect([await tab.refresh(), await tab.post(), api.reuses]).toEqual(['ok', 'alice', 0]);
  });

  test('signs in as one user after another', async ({ site, api, page }) => {
    site.setup.adopts = true;
    for (const username of ['alice', 'bob']) {
      await signIn(page, { username });
      await page.goto('/#/private');
      expect(await (await tabOf(page)).post()).toBe(username);
    }
    expect(api.reuses).toBe(0);
  });

  test('signs in to a cookie session with the request alone, given findSession', async ({
    site,
    api,
    page,
  }) => {
    api.isCookieOnly = true;
    site.setup.recipe = 'socialSession';
    await page.request.post('/api/login', { data: { username: 'alice' } });
    await page.goto('/#/private');
    const tab = await tabOf(page);
    await expect.poll(tab.url).toBe('/private');
    expect(await tab.get()).toBe('alice');
  });
});
