import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { openDatabase } from '../src/database.ts';
import { serveDatabase } from '../src/server.ts';
import { settingsFrom } from '../src/settings.ts';
import { clientOf, USER } from './client.ts';

const SERVER_URL = process.env['TEST_DATABASE_URL'];
/** Its accent is a character of its own, which is not how sign-up would store it. */
const account = { email: 'cafe\u0301@example.com', password: 'a-password' };

async function newPostgresDatabase(encoding) {
  const name = `upgrade_${crypto.randomUUID().replaceAll('-', '')}`;
  const server = await openDatabase(SERVER_URL);
  await server.exec(`create database ${name} template template0 locale 'C' encoding ${encoding}`);
  const database = await openDatabase(Object.assign(new URL(SERVER_URL), { pathname: name }).href);
  const close = async () => {
    await database.close();
    await server.exec(`drop database ${name}`);
    await server.close();
  };
  return { ...database, close };
}

const skip = !SERVER_URL && 'TEST_DATABASE_URL names no PostgreSQL server';
for (const [name, open, options] of [
  ['PGlite', () => openDatabase(undefined), {}],
  ['PostgreSQL in UTF8', () => newPostgresDatabase('UTF8'), { skip }],
  ['PostgreSQL in SQL_ASCII', () => newPostgresDatabase('SQL_ASCII'), { skip }],
] as const) {
  // The files in schema-1 are the SQL of the first release. Never edit them.
  test(`opens a database of schema 1 with nothing lost, on ${name}`, options, async (t) => {
    const database = await open();
    for (const file of ['auth.sql', 'notes.sql']) {
      await database.exec(await readFile(new URL(`schema-1/${file}`, import.meta.url), 'utf8'));
    }
    const row = async (sql, ...values) => (await database.query<any>(sql, ...values))[0];
    const { email, password } = account;
    const { id } = await row(
      `insert into auth.users (email, password_hash, roles)
       values ($1, crypt($2, gen_salt('bf')), '{editor}') returning id`,
      email,
      password,
    );
    await row(`insert into notes (user_id, text) values ($1, 'kept')`, id);
    const spent = await row('select * from sign_in($1, $2, true)', email, password);
    const live = await row('select * from refresh_session($1)', spent.refresh_token);
    await row(
      'insert into auth.sessions (user_id, remember, expires_at) values ($1, false, $2)',
      id,
      new Date(0),
    );

    const api = await serveDatabase(database, settingsFrom({ PORT: '0' }));
    t.after(() => api.close());
    const { call, refresh, profile, graphql } = clientOf(api);
    assert.deepEqual(await database.query('select remember from auth.sessions'), [
      { remember: true },
    ]);
    const { body: user } = await profile(live.access_token);
    assert.deepEqual([user.id, user.email, user.roles], [id, email, ['editor']]);
    const { data } = await graphql(live.access_token, '{ notes { text } }');
    assert.deepEqual(data.notes, [{ text: 'kept' }]);
    const renewed = (await refresh(live.refresh_token)).body;
    assert.equal(renewed.refreshExpiresIn, 30 * 86_400);
    assert.equal((await refresh(spent.refresh_token)).status, 401);
    assert.equal((await profile(renewed.accessToken)).status, 401);

    assert.equal((await call('/api/login', account)).status, 200);
    assert.equal((await call('/api/login', USER)).status, 401);
    assert.equal((await call('/api/register', { email: 'à@example.com\t', password })).status, 200);
  });
}
