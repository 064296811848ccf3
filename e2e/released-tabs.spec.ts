import express from 'express';
import { test as base, expect, expireTogether } from './support/fixtures.ts';
import { buildReleasedHarness, hasCommit, RELEASES } from './support/released-harness.ts';
import { modes } from './support/modes.ts';

// Tabs of the released version stay open after a deploy, so the names of the locks, the ledger in
// IndexedDB and the channel's messages are a format. In everyday use each of them covers for a
// fault in another, so most tests here leave the tabs only one of them to go by.

const SCRIPTS = { released: '/released/main.js', current: '/harness/main.js' };
const SIDES = [
  ['released', 'current'],
  ['current', 'released'],
];

/**
 * After `fallBehind()`, a tab's storage stays as it was, and the tab misses every message until it
 * posts one itself. Only the ledger can then tell it that it is behind.
 */
const CAN_FALL_BEHIND = `{
  let isDeaf = false;
  let frozen;
  window.missedMessages = 0;
  window.fallBehind = () => {
    isDeaf = true;
    frozen = { ...localStorage };
    Storage.prototype.getItem = (key) => frozen[key] ?? null;
  };
  addEventListener('storage', (event) => frozen && event.stopImmediatePropagation());
  window.BroadcastChannel = class extends BroadcastChannel {
    constructor(name) {
      super(name);
      this.addEventListener('message', (event) => {
        if (!isDeaf) return;
        window.missedMessages++;
        event.stopImmediatePropagation();
      });
    }
    postMessage(message) {
      isDeaf = false;
      super.postMessage(message);
    }
  };
}`;

const test = base.extend<any>({
  release: [RELEASES.latest, { option: true }],
  releasedFolder: [
    async ({ release }, use) => {
      if (!hasCommit(release)) {
        const reason = `These tests build commit ${release}, which git cannot find here. Use a full clone, or run "git fetch --unshallow".`;
        if (process.env.CI) throw new Error(reason);
        test.skip(true, reason);
      }
      await use(buildReleasedHarness(release));
    },
    { timeout: 180_000 },
  ],
  /** Opens a tab of each of the versions named. The first one signs in. */
  async signInAcross({ site, api: _api, open, releasedFolder }, use) {
    site.routes.use('/released', express.static(releasedFolder));
    await use(async (...versions) => {
      const tabs = [];
      for (const version of versions) {
        const tab = await open({ script: SCRIPTS[version] });
        const script = await tab.page.evaluate(`document.querySelector('script[src]').src`);
        expect(script).toBe(site.url + SCRIPTS[version]);
        if (!tabs.length) expect(await tab.login()).toBe('ok');
        await expect.poll(tab.status).toBe('signed-in');
        tabs.push(tab);
      }
      return tabs;
    });
  },
});

const inAll = (tabs, name) => Promise.all(tabs.map((tab) => tab[name]()));

/** Runs `act`, and lets `tab` learn nothing of it from the storage or the channel. */
async function unnoticedBy(tab, act) {
  await tab.page.evaluate('fallBehind()');
  expect(await act()).toBe('ok');
  await expect.poll(() => tab.page.evaluate('missedMessages')).toBeGreaterThan(0);
}

for (const [name, release] of Object.entries(RELEASES)) {
  test.describe(`beside the ${name} release,`, () => {
    test.use({ release });
    defineTokenChecks();
  });
}

function defineTokenChecks() {
  for (const refreshCookie of [false, true]) {
    test.describe(refreshCookie ? 'with a refresh cookie' : 'with stored tokens', () => {
      test.beforeEach(({ site, api }) => {
        api.usesCookie = site.setup.refreshCookie = refreshCookie;
      });

      test('both versions share 20 expiries, and a logout and a login from each', async ({
        site,
        api,
        signInAcross,
      }) => {
        const tabs = await signInAcross('released', 'current', 'released', 'current');
        const [released, current] = tabs;
        api.refreshes = 0;
        // The tab that is called first tends to get the lock, so each version leads for a while.
        await expireTogether(site, tabs, 10);
        await expireTogether(site, tabs.toReversed(), 10);
        expect([api.refreshes, api.reuses, api.rejections]).toEqual([20, 0, 0]);

        for (const [tab, user] of [
          [current, 'bob'],
          [released, 'carol'],
        ]) {
          await tab.logout();
          await expect.poll(() => inAll(tabs, 'reason')).toEqual(Array(4).fill('logout'));
          await expect.poll(() => api.liveUsers()).toEqual([]);
          expect(await tab.login(user)).toBe('ok');
          await expect.poll(() => inAll(tabs, 'user')).toEqual(Array(4).fill(user));
          expect(await inAll(tabs, 'post')).toEqual(Array(4).fill(user));
        }
        expect([api.liveUsers(), api.reuses, api.rejections]).toEqual([['carol'], 0, 0]);
      });

      for (const [first, second] of SIDES) {
        test(`a ${second} tab waits for the lock of a ${first} tab`, async ({
          api,
          signInAcross,
          skip,
        }) => {
          const [holder, waiter] = await signInAcross(first, second);
          await skip(300_000, holder, waiter);
          api.refreshes = 0;
          const held = api.hold('/api/refresh');
          const requests = [holder.post()];
          const answer = await held;
          requests.push(waiter.post());
          const waiting = 'navigator.locks.query().then(({ pending }) => pending.length)';
          await expect.poll(() => waiter.page.evaluate(waiting)).toBe(1);
          answer();
          expect(await Promise.all(requests)).toEqual(['alice', 'alice']);
          expect([api.refreshes, api.reuses]).toEqual([1, 0]);
        });

        test(`a ${second} tab that is behind catches up with a ${first} tab`, async ({
          site,
          api,
          signInAcross,
          skip,
        }) => {
          site.prelude = CAN_FALL_BEHIND;
          const [ahead, behind] = await signInAcross(first, second);
          await skip(300_000, ahead, behind);
          api.refreshes = 0;
          await unnoticedBy(behind, ahead.refresh);
          expect([await behind.post(), api.refreshes, api.reuses]).toEqual(['alice', 1, 0]);

          await skip(300_000, ahead, behind);
          await behind.page.evaluate('missedMessages = 0');
          await unnoticedBy(behind, ahead.logout);
          expect(await behind.post()).toMatch(/^failed: session-/);
          expect([await behind.reason(), api.refreshes, api.reuses]).toEqual(['logout', 1, 0]);
        });
      }
    });
  }

  for (const [first, second] of SIDES) {
    test(`a ${second} tab leaves alone the cookie of a later login in a ${first} tab`, async ({
      site,
      api,
      signInAcross,
      skip,
    }) => {
      api.usesCookie = site.setup.refreshCookie = true;
      site.prelude = CAN_FALL_BEHIND;
      const [ahead, behind] = await signInAcross(first, second);
      await skip(300_000, ahead, behind);
      api.refreshes = 0;
      await unnoticedBy(behind, () => ahead.login('bob'));
      expect(await behind.post()).toMatch(/^failed: session-/);
      expect([await ahead.post(), api.refreshes]).toEqual(['bob', 0]);
    });
  }

  test('both versions share the lease that stands in for Web Locks', async ({
    site,
    api,
    signInAcross,
  }) => {
    site.prelude = 'delete Navigator.prototype.locks';
    await expireTogether(site, await signInAcross('released', 'current'), 10);
    expect([api.refreshes, api.reuses]).toEqual([10, 0]);
  });
}

for (const [first, second] of SIDES) {
  for (const [mode, useMode] of Object.entries(modes)) {
    test(`a ${second} tab follows the user of a ${first} tab, with ${mode}`, async ({
      site,
      api,
      signInAcross,
    }) => {
      useMode(site, api);
      api.opaque = true;
      site.setup.user = {};
      const tabs = await signInAcross(first, second);
      const [leader, follower] = tabs;
      await expect.poll(follower.user).toBe('alice');

      // By the channel.
      api.fault('/api/user', (response) => response.json({ id: 'alice', roles: ['editor'] }));
      await leader.call('reloadUser');
      await expect.poll(follower.roles).toEqual(['editor']);
      // By the storage alone.
      api.fault('/api/user', ...Array(9).fill((response) => response.sendStatus(503)));
      await follower.reload();
      await expect.poll(follower.roles).toEqual(['editor']);
      api.fault('/api/user');

      expect(await leader.login('bob')).toBe('ok');
      await expect.poll(() => inAll(tabs, 'user')).toEqual(['bob', 'bob']);
      expect(await inAll(tabs, 'post')).toEqual(['bob', 'bob']);
      await leader.logout();
      await expect.poll(() => inAll(tabs, 'profile')).toEqual([null, null]);
      expect(api.reuses).toBe(0);
    });
  }

  test(`input in a ${first} tab reaches a ${second} tab by the channel`, async ({
    site,
    signInAcross,
  }) => {
    site.setup.idle = { afterMs: 60_000 };
    // With no storage to go by.
    site.prelude = `{
      const { setItem } = Storage.prototype;
      Storage.prototype.setItem = function (key, value) {
        if (!key.endsWith('last-input')) setItem.call(this, key, value);
      };
      window.heard = 0;
      new BroadcastChannel('ngx-jwt-session:ngx-jwt-session:last-input').onmessage = ({ data }) => (heard = data);
    }`;
    const [busy, quiet] = await signInAcross(first, second);
    const moveClocks = () => Promise.all([busy, quiet].map((tab) => tab.moveClock(40_000)));
    await moveClocks();
    await busy.page.mouse.click(5, 5);
    await expect.poll(() => quiet.page.evaluate('Date.now() - heard')).toBeLessThan(20_000);
    await moveClocks();
    expect([await quiet.post(), await quiet.status()]).toEqual(['alice', 'signed-in']);
  });
}

test("a released page does not take today's stored user for a loaded one", async ({
  site,
  open,
  signInAcross,
}) => {
  site.setup.user = { staleWhileRevalidate: true };
  await (await signInAcross('current'))[0].page.close();
  const released = await open({ script: SCRIPTS.released, user: {} });
  await expect.poll(released.profile).toEqual({ id: 'alice', roles: ['alice-role'] });
  expect(
    await released.page.evaluate(
      `performance.getEntriesByName(location.origin + '/api/user').length`,
    ),
  ).toBe(1);
});
