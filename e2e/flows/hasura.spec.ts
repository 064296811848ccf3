import { readFile } from 'node:fs/promises';
import { PGlite } from '@electric-sql/pglite';
import { pgcrypto } from '@electric-sql/pglite/contrib/pgcrypto';
import { decodeJwt, jwtVerify } from 'jose';
import { expect, test } from '../support/fixtures.ts';
import { serveGraphql } from '../support/graphql-route.ts';
import { bearerOf } from '../support/site.ts';

const MINUTE = 60_000;
const INVALID_JWT = {
  errors: [{ message: 'JWTExpired', extensions: { code: 'invalid-jwt', path: '$' } }],
};
const LOGIN = 'input Login { email: String cleartext_password: String }';
const SCHEMA = `${LOGIN} type Tokens { jwt_token: String refresh_token: String }
  type Query { me: String  hasura_auth(args: Login!): [Tokens!]!  hasura_refresh: [Tokens!]! }`;
const TEMP_TOKEN_SCHEMA = `${LOGIN} scalar uuid type Tokens { jwt_token: String temp_token: uuid }
  input Both { temp_token: uuid jwt: String }
  type Query { me: String  hasura_auth(args: Login!): [Tokens!]!
    refresh_jwt(args: Both!): [Tokens!]! }`;
let database;

/** Serves the schema that the recipe is for. Returns the root fields that get called. */
async function serveHasura(site, recipe) {
  const hasTempToken = recipe === 'hasuraArguments';
  const secret = crypto.randomUUID();
  database = await PGlite.create({ extensions: { pgcrypto } });
  await database.exec(await readFile('e2e/flows/hasura.sql', 'utf8'));
  const verify = (token) =>
    jwtVerify(token, new TextEncoder().encode(secret), { currentDate: new Date(site.now()) }).then(
      ({ payload }) => payload,
      () => null,
    );
  const rows = async (sql, ...values) => {
    const now = String(Math.floor(site.now() / 1000));
    await database.query(
      `select set_config('test.now', $1, false), set_config('test.secret', $2, false)`,
      [now, secret],
    );
    return (await database.query(`select * from ${sql}`, values)).rows;
  };
  site.setup = { recipe, graphql: '/v1/graphql' };
  site.routes.use('/v1/graphql', async (request, response, next) => {
    request.session = bearerOf(request) && (await verify(bearerOf(request)));
    return request.session === null ? response.json(INVALID_JWT) : next();
  });
  const resolvers = {
    me: (_, { session }) => session?.kind === 'access' && session.sub,
    hasura_auth: ({ args }) =>
      rows(
        hasTempToken ? 'temp_token_auth($1, $2)' : 'hasura_auth($1, $2)',
        args.email,
        args.cleartext_password,
      ),
    hasura_refresh: (_, { session }) => rows('hasura_refresh($1)', session),
    refresh_jwt: ({ args }) =>
      rows('refresh_jwt($1, $2)', args.temp_token, decodeJwt(args.jwt).sub),
  };
  return serveGraphql(site, hasTempToken ? TEMP_TOKEN_SCHEMA : SCHEMA, resolvers, '/v1/graphql');
}

test.afterEach(() => database.close());

for (const recipe of ['hasura', 'hasuraArguments']) {
  test(`${recipe}: role changes and disabling take effect at the next refresh`, async ({
    site,
    signIn,
    skip,
  }) => {
    await serveHasura(site, recipe);
    const [tab] = await signIn();
    expect(await tab.login('alice', { password: 'wrong' })).toBe('failed: invalid-credentials');
    expect(await tab.go('/admin')).toBe('/admin');
    await database.exec(`update account set roles = '{user}'`);
    // Only the server's clock moves, so the client learns of the expiry from `invalid-jwt`.
    await skip(6 * MINUTE);
    expect([await tab.query(), await tab.roles()]).toEqual(['alice', ['user']]);
    await expect.poll(tab.url).toBe('/');
    await skip(6 * MINUTE, tab);
    expect(await tab.query()).toBe('alice');
    await database.exec('update account set enabled = false');
    expect([await tab.refresh(), await tab.reason()]).toEqual([
      'failed: session-expired',
      'refused',
    ]);
  });
}

test('typing in any tab renews with no request, and idleness never does', async ({
  site,
  signIn,
  context,
}) => {
  const called = await serveHasura(site, 'hasura');
  await context.clock.install();
  const [unused, busy] = await signIn(2);
  const pass = (ms) => ((site.aheadMs += ms), context.clock.fastForward(ms));
  for (let round = 1; round <= 3; round++) {
    await busy.page.getByRole('textbox').press('a');
    await pass(4 * MINUTE);
    await expect.poll(async () => (await unused.events()).length).toBe(1 + round);
    await expect.poll(async () => (await busy.events()).length).toBe(round);
  }
  for (let round = 0; round < 10; round++) await pass(4 * MINUTE);
  await busy.reload();
  expect(called).toEqual(['hasura_auth', ...Array(3).fill('hasura_refresh')]);
});
