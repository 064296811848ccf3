import { expect, test } from './support/fixtures.ts';

/** Watches each user who comes into the page, from the server or from another tab. */
const WATCH_USERS = `{
  const parse = JSON.parse;
  window.users = [];
  JSON.parse = (...text) => {
    const value = parse(...text);
    if (value?.user?.roles) users.push(new WeakRef(value.user));
    return value;
  };
}`;

const countOf = (tab) => tab.page.evaluate('users.length');

async function usersInMemory({ page }) {
  await page.requestGC();
  return page.evaluate('[...new Set(users.flatMap((user) => user.deref()?.id ?? []))]');
}

test.beforeEach(({ site, api }) => {
  api.opaque = true;
  site.prelude = WATCH_USERS;
  Object.assign(site.setup, { user: {}, config: { timeoutMs: 2000 } });
});

test("a tab does not keep the user of another tab's own session", async ({ site, open }) => {
  site.setup.storage = 'session';
  const [tab, other] = [await open(), await open()];
  await other.login('bob');
  await expect.poll(() => countOf(tab)).toBeGreaterThan(0);
  await expect.poll(() => usersInMemory(tab)).toEqual([]);
});

test('a tab does not keep a user whom it hears of after their logout', async ({ signIn }) => {
  const [tab, other] = await signIn(2);
  await other.page.evaluate(`{
    window.channel = new BroadcastChannel('ngx-jwt-session:ngx-jwt-session:user');
    channel.onmessage = ({ data }) => (window.note = data);
  }`);
  await other.call('reloadUser');
  await other.page.waitForFunction('window.note');
  await tab.logout();
  const count = await countOf(tab);
  // As from a tab whose load has ended just before it heard of the logout.
  await other.page.evaluate('channel.postMessage(note)');
  await expect.poll(() => countOf(tab)).toBeGreaterThan(count);
  await expect.poll(() => usersInMemory(tab)).toEqual([]);
});
