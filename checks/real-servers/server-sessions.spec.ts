import { expect, testOf } from './session-fixtures.ts';
import { servers } from './session-servers.ts';

const WRONG = { password: 'wrong-horse' };

for (const [title, framework] of Object.entries(servers)) {
  const check = testOf(framework);
  check.describe(title, () => {
    check.describe.configure({ mode: 'default' });
    defineLoginChecks(check, framework);
    defineRequestChecks(check, framework);
    defineLogoutChecks(check, framework);
  });
}

async function signIn(visit, setup = {}, more = {}) {
  const opened = await visit(setup);
  expect(await opened.logIn('alice', more)).toBe('ok');
  return opened;
}

/** Leaves `name`'s cookie in the browser, and the app's storage as it was. */
async function signInOutsideTheApp(visit, context, name) {
  await context.clearCookies();
  const { tab, logIn } = await visit({ options: { storageKey: 'elsewhere' } });
  expect(await logIn(name)).toBe('ok');
  await tab.page.evaluate(`localStorage.removeItem('elsewhere')`);
  await tab.page.close();
}

function defineLoginChecks(check, framework) {
  check('refuses a wrong password, takes the right one, and keeps it', async ({ visit }) => {
    const { tab, logIn, name } = await visit();
    expect([await logIn('alice', WRONG), await tab.status()]).toEqual([
      'failed: invalid-credentials',
      'signed-out',
    ]);
    expect([await logIn(), await name()]).toEqual(['ok', 'alice']);
    await tab.reload();
    expect([await tab.go('/private'), await name()]).toEqual(['/private', 'alice']);
  });

  check('lets no wrong password pass over a live session', async ({ visit, serverKnows }) => {
    const { tab, logIn, name } = await signIn(visit, { again: true });
    const request = tab.askForLogin();
    await expect.poll(tab.isAsked).toBe(true);
    expect(await logIn('alice', WRONG)).toMatch(/^failed/);
    expect(await logIn('bob', WRONG)).toMatch(/^failed/);
    await tab.cancelLogin();
    expect([await request, await name(), await serverKnows()]).toEqual([false, 'alice', 'alice']);
  });

  if (framework.confirmsPasswords) {
    check('tells a wrong password from the right one over a live session', async ({ visit }) => {
      const { tab, logIn } = await signIn(visit, { again: true });
      const request = tab.askForLogin();
      await expect.poll(tab.isAsked).toBe(true);
      expect([await logIn('alice', WRONG), await tab.isAsked()]).toEqual([
        'failed: invalid-credentials',
        true,
      ]);
      expect([await logIn(), await request, await tab.post()]).toEqual(['ok', true, 'alice']);
    });
  }

  check("takes bob's login over alice's session, or says that it cannot", async ({ visit }) => {
    const { tab, logIn, name } = await signIn(visit);
    const expected = framework.keepsItsUser ? ['failed: bad-response', 'alice'] : ['ok', 'bob'];
    expect([await logIn('bob'), await name(), await tab.post()]).toEqual([
      ...expected,
      expected[1],
    ]);
  });

  check("never ends bob's login over an unknown cookie as alice", async ({ visit, context }) => {
    await signInOutsideTheApp(visit, context, 'alice');
    const { logIn, name } = await visit();
    expect([await logIn('bob', WRONG), await name()]).toEqual([
      expect.stringMatching(/^failed/),
      framework.findsSessions ? 'alice' : null,
    ]);
    expect([await logIn('bob'), await name()]).toEqual(['ok', 'bob']);
  });

  check('takes a start at callbackRoute for a new login', async ({ visit, context, running }) => {
    const { tab: yesterdays, logIn } = await visit();
    expect(await logIn('alice', {}, { persist: false })).toBe('ok');
    await yesterdays.page.close();
    await signInOutsideTheApp(visit, context, 'alice');
    running.relay.calls = [];
    const { tab, name } = await visit(
      { options: { callbackRoute: '/callback' } },
      '/callback?returnUrl=/private',
    );
    await expect.poll(tab.url).toBe('/private');
    expect([await name(), await tab.post()]).toEqual(['alice', 'alice']);
    expect(running.relay.statusesOf(/logout|sign_out/)).toEqual([]);
  });
}

function defineRequestChecks(check, framework) {
  const endSession = (context) => context.clearCookies({ name: framework.sessionCookie });
  const postByFetch = (tab) => tab.fetch('/api/me', { method: 'POST' });

  check('sends writes from every client and tab', async ({ visit, running }) => {
    const other = await visit();
    const { tab } = await signIn(visit);
    await expect.poll(other.name).toBe('alice');
    running.relay.calls = [];
    const results = [await tab.post(), await postByFetch(tab), await other.tab.post()];
    expect(results).toEqual(['alice', 'alice', 'alice']);
    expect(running.relay.statusesOf(/^\/api\/me/)).toEqual([200, 200, 200]);
  });

  check(
    "sends a visitor's write, also after their session has ended",
    async ({ visit, context, running }) => {
      const [url, body] = framework.forgot ?? ['/api/forgot', {}];
      const { tab } = await visit();
      const write = async () => [
        await tab.request('POST', url, body),
        running.relay.calls.at(-1).url,
      ];
      const done = [framework.forgot ? 'ok' : { me: 'anyone' }, url];
      expect(await write()).toEqual(done);
      await endSession(context);
      expect(await write()).toEqual(done);
    },
  );

  check('passes on a missing permission and a failed validation', async ({ visit, running }) => {
    const { tab } = await signIn(visit);
    expect([await tab.get('/api/admin'), await tab.post('/api/invalid')]).toEqual([
      'failed: 403',
      `failed: ${framework.invalid ?? 422}`,
    ]);
    expect([running.relay.statusesOf(/admin|invalid/).length, await tab.status()]).toEqual([
      2,
      'signed-in',
    ]);
  });

  for (const [kind, send] of Object.entries<(tab) => unknown>({
    read: (tab) => tab.get(),
    write: (tab) => tab.post(),
    'write by authFetch': postByFetch,
  })) {
    check(`ends a session that is gone at a ${kind}`, async ({ visit, context }) => {
      const { tab } = await signIn(visit);
      expect(await tab.post()).toBe('alice');
      await endSession(context);
      expect([await send(tab), await tab.reason()]).toEqual([
        expect.stringMatching(/^failed/),
        'refused',
      ]);
    });
  }

  check('logs in again after the session has ended on the server', async ({ visit, context }) => {
    const { tab, logIn } = await signIn(visit);
    expect(await tab.post()).toBe('alice');
    await endSession(context);
    expect([await tab.get(), await tab.status()]).toEqual([
      expect.stringMatching(/^failed/),
      'signed-out',
    ]);
    expect([await logIn(), await tab.post()]).toEqual(['ok', 'alice']);
  });

  check('saves a write once the user has signed in again', async ({ visit, context }) => {
    const { tab, logIn } = await signIn(visit, { again: true });
    expect([await tab.go('/private'), await tab.post()]).toEqual(['/private', 'alice']);
    await endSession(context);
    const save = tab.post();
    await expect.poll(tab.isAsked).toBe(true);
    expect([await logIn(), await save, await tab.url()]).toEqual(['ok', 'alice', '/private']);
  });

  if (framework.csrfCookie) {
    check('gets a CSRF token that is missing', async ({ visit, context }) => {
      const { tab } = await signIn(visit);
      await context.clearCookies({ name: framework.csrfCookie });
      expect(await tab.post()).toBe('alice');
    });

    check('replaces a CSRF token that an earlier page has left', async ({ visit, context }) => {
      const { tab } = await signIn(visit);
      expect(await tab.post()).toBe('alice');
      const cookie = (await context.cookies()).find(({ name }) => name === framework.csrfCookie);
      await context.addCookies([{ ...cookie, value: 'unknown-to-the-server' }]);
      await tab.reload();
      await tab.call('whenReady');
      expect(await tab.post()).toBe('alice');
    });
  }

  if (framework.remember) {
    check('replays a write of a remembered user with a new token', async ({ visit, context }) => {
      const { tab } = await signIn(visit, {}, framework.remember);
      expect(await tab.post()).toBe('alice');
      await endSession(context);
      expect([await tab.post(), await tab.status()]).toEqual(['alice', 'signed-in']);
    });
  }
}

function defineLogoutChecks(check, framework) {
  const stored = (tab) => tab.page.evaluate('Object.keys(localStorage)');

  check('logs out, owes nothing, and logs in again', async ({ visit, serverKnows }) => {
    const { tab, logIn, name } = await signIn(visit);
    await tab.logout();
    expect([await serverKnows(), await stored(tab)]).toEqual(['nobody', []]);
    expect([await logIn('bob'), await name()]).toEqual(['ok', 'bob']);
  });

  check(
    "leaves the next person alone with an earlier one's logout",
    async ({ visit, context, serverKnows }) => {
      const { tab } = await signIn(visit);
      await context.setOffline(true);
      await tab.logout();
      await tab.page.close();
      await context.setOffline(false);
      await signInOutsideTheApp(visit, context, 'bob');
      const next = await visit();
      if (framework.findsSessions) await expect.poll(next.name).toBe('bob');
      else await expect.poll(() => stored(next.tab)).not.toContain('ngx-jwt-session');
      expect(await serverKnows()).toBe('bob');
    },
  );

  if (framework.remember) {
    check(
      'logs out a remembered user whose session has run out',
      async ({ visit, context, serverKnows }) => {
        const { tab } = await signIn(visit, {}, framework.remember);
        await context.clearCookies({ name: framework.sessionCookie });
        await tab.logout();
        expect([await serverKnows(), await stored(tab)]).toEqual(['nobody', []]);
      },
    );
  }
}
