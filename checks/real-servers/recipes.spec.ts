import { descriptions, type Description } from './descriptions.ts';
import { expect, LONG_LIFETIME_S, test } from './fixtures.ts';
import { matches } from './relay.ts';

const SHORT_LIFETIME_S = 4;
const ALL_AS_ALICE = ['alice', 'alice', 'alice'];
const FAILED = expect.stringMatching(/^failed/);

for (const description of descriptions) {
  test.describe(description.name, () => {
    // A server's checks share its state, so they run in turn in one worker.
    test.describe.configure({ mode: 'default' });
    test.use({ description });
    defineChecks(description);
  });
}

test.describe('better-auth with its cookie, after a sign-in outside the app', () => {
  test.use({ description: descriptions.find(({ recipe }) => recipe === 'betterAuth') });

  test('finds the session', async ({ context, origins, openTab }) => {
    await context.request.post(`${origins.another.url}/api/auth/sign-in/email`, {
      data: { email: 'alice@example.com', password: 'right-horse' },
      failOnStatusCode: true,
    });
    const tab = await openTab();
    expect([await tab.app.status(), await tab.read()]).toEqual(['signed-in', 'alice']);
  });
});

function openTabs(openTab, count): Promise<any[]> {
  return Promise.all(Array.from({ length: count }, openTab));
}

/** The one list of checks. Where a server lacks an endpoint, the title says so, and why. */
function defineChecks(description: Description) {
  const { refresh, logout, revocation, rejection = /^401 / } = description;
  const refreshCall = 'call' in refresh ? refresh.call : undefined;
  const refreshes = (relay) => (refreshCall ? relay.statusesOf(refreshCall) : []);
  const noRefresh = 'none' in refresh ? ` (no refresh: ${refresh.none})` : '';
  const noLogout = 'none' in logout ? ` (no logout: ${logout.none})` : '';
  const noRevocation = typeof revocation === 'object' ? ` (it cannot: ${revocation.none})` : '';

  async function signIn(openTab, count = 1) {
    const tabs = await openTabs(openTab, count);
    expect(await tabs[0].logIn()).toBe('ok');
    // So that no load of the user is still under way when a check begins.
    for (const tab of tabs) await expectAlice(tab);
    return tabs;
  }

  /** Signs in with a short-lived token. `expiry()` waits until the server turns that down. */
  async function signInBriefly({ openTab, server, relay }, count = 1) {
    const tabs = await openTabs(openTab, count);
    await server.control({ lifetimeS: SHORT_LIFETIME_S });
    expect(await tabs[0].logIn()).toBe('ok');
    // A lasting successor makes the number of refreshes exact.
    if (refreshCall) await server.control({ lifetimeS: LONG_LIFETIME_S });
    expect(await tabs[0].read()).toBe('alice');
    const read = relay.calls.findLast(
      ({ method, url }) => method !== 'OPTIONS' && /^\/(api\/me|graphql)$/.test(url),
    );
    for (const tab of tabs) await expect.poll(tab.app.events).toContain('signed-in');
    relay.calls = [];
    const expiry = () =>
      description.hasLeeway
        ? expect.poll(tabs[0].app.status).toBe('signed-out')
        : expect.poll(() => relay.repeat(read), { intervals: [100] }).toMatch(rejection);
    return { tabs, expiry };
  }

  async function expectAlice(tab) {
    await expect.poll(tab.user).toMatchObject(description.user[1] as any);
    expect(await tab.app.roles()).toEqual(description.roles);
  }

  async function expectSignedOut(tabs, reason) {
    for (const tab of tabs) {
      await expect.poll(tab.app.reason).toBe(reason);
      expect([await tab.app.status(), await tab.app.profile(), await tab.app.roles()]).toEqual([
        'signed-out',
        null,
        [],
      ]);
    }
  }

  async function expectLogout({ server, relay, context }, tabs) {
    if ('call' in logout) expect((await server.control()).sessions).toBe(1);
    expect(await tabs[0].app.logout()).toBe('ok');
    await expectSignedOut(tabs, 'logout');
    if ('call' in logout) {
      expect(relay.statusesOf(logout.call)).toContain(200);
      expect((await server.control()).sessions).toBe(0);
    }
    expect(await context.cookies()).toEqual([]);
    await tabs[0].reload();
    expect([await tabs[0].app.status(), await tabs[0].read()]).toEqual(['signed-out', FAILED]);
  }

  test('blames the credentials for a wrong password', async ({ openTab }) => {
    const tab = await openTab();
    expect(await tab.logIn('wrong-horse')).toBe('failed: invalid-credentials');
    expect([await tab.app.status(), await tab.read()]).toEqual(['signed-out', FAILED]);
  });

  test('knows the user and the roles, and calls the API', async ({ openTab, relay }) => {
    const [tab] = await signIn(openTab);
    await expectAlice(tab);
    expect(await tab.useApi()).toEqual(ALL_AS_ALICE);
    expect({
      hadPreflight: relay.calls.some(({ method }) => method === 'OPTIONS'),
      hadBatch: relay.calls.some(({ body }) => body.startsWith('[') && JSON.parse(body).length > 1),
    }).toEqual({
      hadPreflight: description.origin === 'another',
      hadBatch: description.api === 'batched-graphql',
    });
  });

  test('keeps the session through a reload', async ({ openTab, relay }) => {
    const [tab] = await signIn(openTab);
    relay.calls = [];
    await tab.reload();
    await expectAlice(tab);
    expect(await tab.useApi()).toEqual(ALL_AS_ALICE);
    expect(refreshes(relay)).toEqual('call' in refresh && refresh.onPageLoad ? [200] : []);
  });

  test(`${noRefresh ? 'signs out' : 'refreshes once for'} two tabs at expiry${noRefresh}`, async ({
    openTab,
    server,
    relay,
  }) => {
    const { tabs, expiry } = await signInBriefly({ openTab, server, relay }, 2);
    await expiry();
    const results = await Promise.all(tabs.map((tab) => tab.useApi()));
    if ('none' in refresh) {
      expect(results.flat()).toEqual(Array(6).fill(FAILED));
      await expectSignedOut(tabs, refresh.endsAs);
    } else {
      expect(results).toEqual([ALL_AS_ALICE, ALL_AS_ALICE]);
      expect(refreshes(relay)).toEqual([200]);
      for (const tab of tabs) await expectAlice(tab);
    }
  });

  test(`${noRefresh ? 'signs out' : 'refreshes and replays'} when the token is rejected${noRefresh}`, async ({
    openTab,
    relay,
  }) => {
    const [tab] = await signIn(openTab);
    relay.calls = [];
    relay.spoilToken({ cookie: description.tokenCookie, until: refreshCall });
    const results = await tab.useApi();
    if (noRefresh) {
      expect(results).toEqual(Array(3).fill(FAILED));
      await expectSignedOut([tab], 'refused');
    } else {
      expect([results, refreshes(relay)]).toEqual([ALL_AS_ALICE, [200]]);
    }
  });

  if (description.rotates) {
    test('follows the rotation of the refresh token in two tabs', async ({ openTab, relay }) => {
      const tabs = await signIn(openTab, 2);
      for (const tab of [...tabs, ...tabs]) expect(await tab.app.refresh()).toBe('ok');
      expect([...new Set(refreshes(relay))]).toEqual([200]);
      const spent = relay.calls.filter((call) => matches(refreshCall, call));
      expect(new Set(spent.map(({ body }) => body)).size).toBe(spent.length);
      // Keycloak counts the uses of the last token. It knows an earlier one only by its age in seconds.
      expect(await relay.repeat(spent.at(-1))).toMatch(/^400 .*invalid_grant/);
    });
  }

  test('keeps the session when a permission is missing', async ({ openTab, relay }) => {
    const [tab] = await signIn(openTab);
    relay.calls = [];
    expect(await tab.readAsAdmin()).toBe(`failed: ${description.forbidden}`);
    const [, ...further] = relay.calls.filter(({ method }) => method !== 'OPTIONS');
    expect(further.map(({ url }) => url)).toEqual([description.askedAfterForbidden ?? []].flat());
    expect([await tab.app.status(), await tab.read()]).toEqual(['signed-in', 'alice']);
  });

  (noRevocation ? test.skip : test)(
    `signs out two tabs when the server revokes the session${noRevocation}`,
    async ({ openTab, server, relay }) => {
      const { tabs, expiry } =
        revocation === 'at-expiry'
          ? await signInBriefly({ openTab, server, relay }, 2)
          : { tabs: await signIn(openTab, 2), expiry: undefined };
      await server.control({ isRevoked: true });
      await expiry?.();
      expect(await tabs[0].useApi()).toEqual(Array(3).fill(FAILED));
      await expectSignedOut(tabs, 'refused');
    },
  );

  test(`logs out two tabs${noLogout || ' and the server'}`, async ({
    openTab,
    server,
    relay,
    context,
  }) => {
    await expectLogout({ server, relay, context }, await signIn(openTab, 2));
  });

  // With no refresh, the session has ended with its token, and no logout is left to check.
  (noRefresh ? test.skip : test)(
    `logs out after expiry${noRefresh}`,
    async ({ openTab, server, relay, context }) => {
      const { tabs, expiry } = await signInBriefly({ openTab, server, relay });
      await expiry();
      await expectLogout({ server, relay, context }, tabs);
    },
  );
}
