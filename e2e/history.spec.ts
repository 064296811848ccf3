import { expect, tabOf, test } from './support/fixtures.ts';

// A fixture is set up only for a test that names it.
test.beforeEach(({ api }) => void api);

const address = (tab) => () => decodeURIComponent(new URL(tab.page.url()).hash.slice(1));

async function back({ page }) {
  await page.evaluate('history.back()');
}

/** Signs `name` in, and gives the page that they land on. */
async function landingOf(tab, name) {
  await tab.login(name);
  await tab.call('resumeNavigation');
  return address(tab)();
}

test.describe("after a logout and a reload, the last user's page is not the returnUrl", () => {
  test('of Back', async ({ signIn }) => {
    const [tab] = await signIn();
    await tab.go('/private?of=alice');
    await tab.go('/data');
    await tab.logout();
    await expect.poll(address(tab)).toBe('/login');
    await tab.reload();
    await tab.page.mouse.click(1, 1);
    const left = tab.page.waitForURL(/private/, { waitUntil: 'commit' });
    await back(tab);
    await left;
    await expect.poll(address(tab)).toBe('/login');
    expect(await landingOf(tab, 'bob')).toBe('/');
  });

  test('of a tab that was not running at the logout', async ({ site, signIn }) => {
    const [tab, other] = await signIn(2);
    await tab.go('/private?of=alice');
    // The listener keeps the page out of the back/forward cache, which Playwright cannot follow.
    await tab.page.evaluate(`addEventListener('unload', () => {})`);
    await tab.page.goto(`${site.url}/elsewhere`);
    await other.logout();
    await tab.page.goBack({ waitUntil: 'commit' });
    await tabOf(tab.page);
    await expect.poll(address(tab)).toBe('/login');
  });

  test('of an earlier login page in the history', async ({ open, api }) => {
    const tab = await open({}, '/private?of=alice');
    await expect.poll(address(tab)).toBe('/login?returnUrl=/private?of=alice');
    await tab.page.waitForFunction('Object.keys(history.state).some((key) => /jwt/.test(key))');
    await tab.login();
    await tab.go('/about');
    await tab.logout();
    await tab.reload();
    await back(tab);
    await expect.poll(address(tab)).toBe('/login');
    expect([await landingOf(tab, 'bob'), api.liveUsers()]).toEqual(['/', ['bob']]);
  });
});

test.describe('the returnUrl is kept', () => {
  for (const where of ['a new tab', 'the same tab']) {
    test(`for a link that is opened in ${where} after the logout`, async ({ signIn, open }) => {
      let [tab] = await signIn();
      await tab.go('/private');
      await tab.logout();
      await expect.poll(address(tab)).toBe('/login');
      await tab.reload();
      if (where === 'a new tab') tab = await open({}, '/private?mail=1');
      else await tab.page.evaluate(`void (location.hash = '/private?mail=1')`);
      await expect.poll(address(tab)).toBe('/login?returnUrl=/private?mail=1');
      await tab.go('/sign-up');
      await tab.reload();
      await back(tab);
      await expect.poll(tab.url).toBe('/login');
      await tab.reload();
      expect(await landingOf(tab, 'bob')).toBe('/private?mail=1');
    });
  }

  test('for a reload after the session has run out', async ({ site, api, signIn }) => {
    const [tab] = await signIn();
    await tab.go('/private?draft=1');
    api.fault('/api/refresh', (response) => response.sendStatus(401));
    site.aheadMs += 600_000;
    await tab.reload();
    await expect.poll(address(tab)).toBe('/login?returnUrl=/private?draft=1');
    await tab.reload();
    expect(await landingOf(tab, 'alice')).toBe('/private?draft=1');
  });

  test('for a reload that ends a session in memory', async ({ site, signIn }) => {
    site.setup.storage = 'memory';
    const [tab] = await signIn();
    await tab.go('/private?draft=1');
    await tab.reload();
    await expect.poll(address(tab)).toBe('/login?returnUrl=/private?draft=1');
  });
});
