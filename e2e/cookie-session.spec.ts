import cors from 'cors';
import { expect, expireTogether, test } from './support/fixtures.ts';
import { Site } from './support/site.ts';
import { CSRF, StrictApi } from './support/strict-api.ts';

const everywhere = { tag: ['@firefox', '@webkit'] };

test.beforeEach(({ site, api }) => {
  api.isCookieOnly = true;
  Object.assign(site.setup, { cookieOnly: CSRF, user: {} });
});

test(
  '4 tabs share a cookie-only session through expiries, reloads and a logout',
  everywhere,
  async ({ site, api, signIn }) => {
    const tabs = await signIn(4);
    await expireTogether(site, tabs, 10);
    await Promise.all(tabs.map((tab) => tab.reload()));
    expect(await Promise.all(tabs.map((tab) => tab.post()))).toEqual(Array(4).fill('alice'));
    expect([api.refreshes, api.reuses]).toEqual([10, 0]);

    api.voidAccessTokens();
    const replies = await Promise.all(tabs.map((tab) => tab.fetch('/api/me', { method: 'POST' })));
    expect([replies, api.refreshes]).toEqual([Array(4).fill('alice'), 11]);

    expect([await tabs[3].go('/private'), await tabs[3].roles()]).toEqual([
      '/private',
      ['alice-role'],
    ]);
    await tabs[0].logout();
    await expect.poll(tabs[3].url).toBe('/login');
    expect(api.liveUsers()).toEqual([]);
  },
);

test(
  'a session that the server began is found at the start',
  everywhere,
  async ({ site, open }) => {
    site.setup.user = { findSession: true };
    const visitor = await open({}, '/private');
    await expect.poll(visitor.url).toBe('/login');
    await visitor.page.evaluate(`fetch('/api/login', {
    method: 'POST', headers: { 'Content-Type': 'application/json' }, body: '{"username":"bob"}',
  }).then(() => 0)`);
    const tab = await open({}, '/private');
    await expect.poll(tab.url).toBe('/private');
    await expect.poll(visitor.user).toBe('bob');
  },
);

test('cookies go to an API on another origin, by every way of sending', async ({
  site,
  signIn,
}) => {
  const other = await new Site().start();
  other.routes.use(cors({ origin: site.url, credentials: true }));
  Object.assign(new StrictApi(other), { isCookieOnly: true });
  Object.assign(site.setup, { api: other.url, graphql: `${other.url}/graphql` });
  const [tab] = await signIn();
  const replies = [await tab.post(`${other.url}/api/me`), await tab.fetch(), await tab.query()];
  expect(replies).toEqual(Array(3).fill('alice'));
  other.stop();
});

for (const xhr of [false, true]) {
  test(
    `no tab sends the cookie while a logout is owed, with ${xhr ? 'XHR' : 'fetch'}`,
    everywhere,
    async ({ site, api, signIn }) => {
      site.setup.xhr = xhr;
      const tabs = await signIn(2);
      api.fault('/api/logout', (response) => response.sendStatus(503));
      await tabs[0].logout();
      for (const tab of tabs) {
        await expect.poll(tab.status).toBe('signed-out');
        expect([await tab.get(), await tab.fetch()]).toEqual(Array(2).fill('failed: 401'));
      }
      expect(await tabs[0].page.evaluate(`fetch('/api/me').then(({ ok }) => ok)`)).toBe(true);
    },
  );
}
