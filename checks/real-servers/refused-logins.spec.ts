import { createHmac } from 'node:crypto';
import { aspNet, jhipster, node } from './commands.ts';
import { expect, testOf } from './session-fixtures.ts';

// Logins that the server turns down, and what the manual's page then says.

const NOT_YET = /cannot sign in yet/;
const WRONG = /^Wrong/;
const identity = {
  fields: (name) => ({ email: `${name}@example.com` }),
  messages: {
    locked: /is locked/,
    unconfirmed: NOT_YET,
    'two-factor': /second step/,
    nobody: WRONG,
  },
};
const byName = (username) => ({ username });

const servers: Record<string, any> = {
  'ASP.NET Core with tokens': { ...identity, recipe: 'aspNet', command: aspNet('tokens') },
  'ASP.NET Core with a cookie': { ...identity, recipe: 'aspNetSession', command: aspNet('json') },
  'JHipster with JWTs': {
    recipe: 'jhipster',
    command: jhipster('jwt'),
    fields: byName,
    // Her account is not activated.
    messages: { carol: NOT_YET, nobody: WRONG },
  },
  Keycloak: {
    recipe: 'keycloak',
    command: node('servers/keycloak.ts'),
    fields: byName,
    messages: { unfinished: NOT_YET, disabled: /is disabled/, nobody: WRONG },
  },
};

/** What an authenticator app shows now for the key in `UserStore.cs` (RFC 6238). */
function authenticatorCode() {
  const step = Buffer.alloc(8);
  step.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000)));
  const hash = createHmac('sha1', '12345678901234567890').update(step).digest();
  const number = hash.readUInt32BE(hash.at(-1) & 0xf) & 0x7fffffff;
  return String(number % 1e6).padStart(6, '0');
}

for (const [title, server] of Object.entries(servers)) {
  const check = testOf(server);
  const refusalOf = (tab, name, more = {}) =>
    tab.page.evaluate(
      `refusalOf(${JSON.stringify({ ...server.fields(name), password: 'right-horse', ...more })})`,
    );

  check.describe(title, () => {
    check.describe.configure({ mode: 'default' });

    for (const [name, message] of Object.entries<RegExp>(server.messages)) {
      check(`says why the user "${name}" cannot sign in`, async ({ visit }) => {
        const { tab } = await visit();
        expect(await refusalOf(tab, name)).toEqual({
          code: 'invalid-credentials',
          isChallenge: name === 'two-factor',
          message: expect.stringMatching(message),
        });
        expect(await tab.status()).toBe('signed-out');
      });
    }

    if ('two-factor' in server.messages) {
      check("takes an authenticator's code as the second step", async ({ visit }) => {
        const { tab, logIn } = await visit();
        expect(await refusalOf(tab, 'two-factor')).toMatchObject({ isChallenge: true });
        expect(await refusalOf(tab, 'two-factor', { twoFactorCode: 'wrong' })).toMatchObject({
          code: 'invalid-credentials',
          isChallenge: false,
        });
        expect(await logIn('two-factor', { twoFactorCode: authenticatorCode() })).toBe('ok');
        expect(await tab.post()).toBe('two-factor');
      });
    }
  });
}
