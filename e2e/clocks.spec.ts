import { expect, expireTogether, test } from './support/fixtures.ts';

const HOUR = 3_600_000;

for (const hours of [-7, 7]) {
  test(`a device clock that is ${hours} h off costs nothing, also after a reload`, async ({
    site,
    api,
    signIn,
  }) => {
    site.setup.skewMs = hours * HOUR;
    const [tab] = await signIn();
    await tab.reload();
    expect([await tab.burst(4), api.refreshes]).toEqual([Array(4).fill('alice'), 0]);
    await expireTogether(site, [tab], 3);
    expect([api.refreshes, api.rejections]).toEqual([3, 0]);
  });

  test(`a device clock that moves by ${hours} h costs one refresh`, async ({
    site,
    api,
    signIn,
  }) => {
    const tabs = await signIn(2);
    for (const tab of tabs) await tab.moveClock(hours * HOUR);
    for (const tab of [...tabs, ...tabs]) expect(await tab.burst(2)).toEqual(['alice', 'alice']);
    await expireTogether(site, tabs, 1);
    expect([api.refreshes, api.rejections]).toEqual([2, 0]);
  });
}

test('tabs that wake from sleep send nothing until used', async ({ site, api, signIn, skip }) => {
  const tabs = await signIn(3);
  await skip(9 * HOUR, ...tabs);
  for (const { page } of tabs) {
    await page.evaluate(`document.dispatchEvent(new Event('visibilitychange'))`);
  }
  await tabs[0].reload();
  expect(api.refreshes).toBe(0);
  await expireTogether(site, tabs, 1, 0);
  expect([api.refreshes, api.rejections]).toEqual([1, 0]);
});

for (const lifetimeS of [5, 3600, 90 * 86_400]) {
  test(`tokens of ${lifetimeS} s are refreshed once each`, async ({
    site,
    api,
    signIn,
    context,
  }) => {
    // Stopped clocks, so that a slow machine cannot use up a short life.
    const start = Date.now();
    await context.clock.setFixedTime(start);
    site.now = () => start + site.aheadMs;
    api.lifetimeS = lifetimeS;
    const tabs = await signIn(2);
    await expireTogether(site, tabs, 3, 0);
    await expireTogether(site, tabs, 3, lifetimeS * 1000);
    expect([api.refreshes, api.rejections]).toEqual([3, 0]);
  });
}

test('opaque tokens are refreshed once each, on rejection', async ({ site, api, signIn }) => {
  api.opaque = true;
  await expireTogether(site, await signIn(4), 10);
  expect([api.refreshes, api.reuses]).toEqual([10, 0]);
});
