import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createClient } from 'graphql-ws';
import { startDemoApi } from '../src/server.ts';
import { settingsFrom } from '../src/settings.ts';
import { clientOf } from './client.ts';

const DATABASE_URL = process.env['TEST_DATABASE_URL'];
const skip = !DATABASE_URL && 'TEST_DATABASE_URL names no PostgreSQL server';
const start = () => startDemoApi(settingsFrom({ PORT: '0', GRACE_SECONDS: '0', DATABASE_URL }));

test('several servers share one PostgreSQL database', { skip }, async (t) => {
  const apis = await Promise.all([start(), start()]);
  t.after(() => Promise.all(apis.map((api) => api.close())));
  const [a, b] = apis.map(clientOf);

  await t.test('a refresh token is spent once, however many race for it', async () => {
    const { refreshToken } = await a.login();
    const race = Array.from({ length: 20 }, (_, i) => (i % 2 ? a : b).refresh(refreshToken));
    const statuses = (await Promise.all(race)).map(({ status }) => status).sort();
    assert.deepEqual(statuses, [200, ...Array(19).fill(401)]);
  });

  await t.test('an address gets one account, however many race for it', async () => {
    const account = { email: `${crypto.randomUUID()}@example.com`, password: 'a-password' };
    await apis[0].database.query('delete from auth.sign_up_attempts');
    const race = Array.from({ length: 34 }, (_, i) =>
      (i % 2 ? a : b).call('/api/register', account),
    );
    const statuses = (await Promise.all(race)).map(({ status }) => status).sort();
    assert.deepEqual(statuses, [200, ...Array(29).fill(409), ...Array(4).fill(429)]);
  });

  await t.test("a note added through one reaches the other's socket", async () => {
    const { accessToken } = await a.login();
    const results = createClient({
      url: `${apis[1].url.replace('http', 'ws')}/graphql`,
      connectionParams: { Authorization: `Bearer ${accessToken}` },
    }).iterate({ query: 'subscription { notes { text } }' });
    await results.next();
    await a.graphql(accessToken, 'mutation { addNote(text: "shared") { id } }');
    assert.equal((await results.next()).value.data.notes[0].text, 'shared');
    await results.return();
  });

  await t.test('a session outlives the server that began it', async () => {
    const { refreshToken } = await a.login();
    apis.push(await start());
    assert.equal((await clientOf(apis[2]).refresh(refreshToken)).status, 200);
  });
});
