import { expect, expireTogether, test } from './support/fixtures.ts';

const block = (name) =>
  `Object.defineProperty(window, '${name}', { get() { throw new DOMException('', 'SecurityError'); } });`;
const NO_LOCKS = 'delete Navigator.prototype.locks;';
const FILL = `for (let size = 1 << 22, key = 0; size; ) {
  try { localStorage.setItem(key++, 'x'.repeat(size)); } catch { size >>= 1; } }`;

const handicaps = {
  'no IndexedDB': { prelude: block('indexedDB') },
  'no Web Locks': { prelude: NO_LOCKS },
  'no BroadcastChannel': { prelude: 'delete window.BroadcastChannel' },
  'a slow, asynchronous store': { setup: { storage: 'slow' } },
  'a cookie as the store': { setup: { storage: 'cookie' } },
};
for (const [name, handicap] of Object.entries(handicaps)) {
  test(`4 tabs never reuse a token with ${name}`, async ({ site, api, signIn }) => {
    Object.assign(site, handicap);
    const tabs = await signIn(4);
    await expireTogether(site, tabs, 15);
    expect([api.refreshes, api.reuses]).toEqual([15, 0]);
    await tabs[0].logout();
    await expect.poll(tabs[3].status).toBe('signed-out');
  });
}

// A cookie fires no event, and about 1 in 40 reaches the other tab after the message that tells of it.
test('each of 200 logins reaches the other tab through a cookie', async ({ site, api, signIn }) => {
  site.setup.storage = 'cookie';
  const [tab, other] = await signIn(2);
  for (let round = 0; round < 200; round++) {
    await other.login(`user-${round}`);
    await expect.poll(tab.user, { intervals: [10] }).toBe(`user-${round}`);
  }
  expect([await tab.post(), api.refreshes]).toEqual(['user-199', 0]);
});

const unusable = { blocked: block('localStorage') + block('indexedDB') + NO_LOCKS, full: FILL };
for (const [name, prelude] of Object.entries(unusable)) {
  test(`a tab works from memory when the storage is ${name}`, async ({ site, api, signIn }) => {
    site.prelude = prelude;
    const tabs = await signIn();
    await expireTogether(site, tabs, 3);
    await tabs[0].reload();
    expect([await tabs[0].status(), api.refreshes]).toEqual(['signed-out', 3]);
  });
}

test('a storage that fills up mid-session costs no tab its session', async ({
  site,
  api,
  signIn,
}) => {
  const tabs = await signIn(2);
  await tabs[0].page.evaluate(FILL);
  await expireTogether(site, tabs, 12);
  await tabs[0].reload();
  expect([await tabs[0].post(), api.reuses]).toEqual(['alice', 0]);
});

test('a corrupt record signs no open tab out, and breaks no start', async ({
  site,
  api,
  signIn,
  open,
}) => {
  const tabs = await signIn(2);
  await tabs[0].page.evaluate(`localStorage['ngx-jwt-session'] = '{"v":1,"id'`);
  await tabs[0].reload();
  expect(await tabs[0].status()).toBe('signed-out');
  await expireTogether(site, [tabs[1]], 1);
  expect([await (await open()).post(), api.reuses]).toEqual(['alice', 0]);
});

test('clearing the site data signs every tab out', async ({ site, api, signIn, context }) => {
  const tabs = await signIn(2);
  await tabs[1].go('/private');
  const devtools = await context.newCDPSession(tabs[0].page);
  await devtools.send('Storage.clearDataForOrigin', { origin: site.url, storageTypes: 'all' });
  await expect.poll(tabs[1].url).toBe('/login');
  await expect.poll(tabs[0].status).toBe('signed-out');
  await tabs[0].login();
  await expect.poll(tabs[1].user).toBe('alice');
  await expireTogether(site, tabs, 2);
  expect(api.reuses).toBe(0);
});
