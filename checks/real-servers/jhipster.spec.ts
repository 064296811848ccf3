import { jhipster } from './commands.ts';
import { expect, testOf } from './session-fixtures.ts';
import { servers } from './session-servers.ts';

// What a generated app does by itself, and so has to do with the recipes too.

const withSessions = servers['JHipster with sessions'];
const withJwts = { ...withSessions, recipe: 'jhipster', command: jhipster('jwt') };

async function closeBrowser(context, tab) {
  await tab.page.close();
  const lasting = (await context.cookies()).filter(({ expires }) => expires > 0);
  await context.clearCookies();
  await context.addCookies(lasting);
}

for (const [title, server] of Object.entries({ JWTs: withJwts, sessions: withSessions })) {
  const check = testOf(server);
  check.describe(`A JHipster app with ${title}`, () => {
    check.describe.configure({ mode: 'default' });

    for (const rememberMe of [true, false, undefined]) {
      check(
        `follows rememberMe: ${rememberMe} when the browser closes`,
        async ({ visit, context }) => {
          const { tab } = await visit();
          const credentials = { username: 'alice', password: 'right-horse', rememberMe };
          await tab.page.evaluate(`logIn(${JSON.stringify(credentials)})`);
          expect(await tab.get()).toBe('alice');
          await closeBrowser(context, tab);
          const next = await visit();
          expect([await next.name(), await next.tab.post()]).toEqual(
            rememberMe ? ['alice', 'alice'] : [null, expect.stringMatching(/^failed/)],
          );
        },
      );
    }

    check('shows its own page to a user who lacks a role', async ({ visit }) => {
      const { tab, logIn } = await visit();
      expect([await logIn(), await tab.roles()]).toEqual(['ok', ['ROLE_USER']]);
      await tab.go('/admin');
      await expect.poll(tab.url).toBe('/accessdenied');
    });

    check(
      'is known to /management, and sends no token for its own files',
      async ({ visit, running }) => {
        const { tab, logIn } = await visit();
        expect([await logIn(), await tab.get('/management/loggers')]).toEqual([
          'ok',
          'failed: 403',
        ]);
        await tab.get('/i18n/en.json');
        const { headers } = running.relay.calls.find(({ url }) => url === '/i18n/en.json');
        expect(headers).not.toHaveProperty('authorization');
      },
    );

    if (server === withSessions) {
      check('finds a session that it has no record of', async ({ visit }) => {
        const { tab, logIn } = await visit({ options: { storageKey: 'the old app' } });
        expect(await logIn()).toBe('ok');
        await tab.page.close();
        expect(await (await visit()).name()).toBe('alice');
      });

      check(
        'refuses a deactivated account, for which the server gives no reason',
        async ({ visit }) => {
          const { logIn } = await visit();
          expect(await logIn('carol')).toBe('failed: invalid-credentials');
        },
      );
    }
  });
}
