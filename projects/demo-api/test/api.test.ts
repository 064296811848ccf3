import assert from 'node:assert/strict';
import { once } from 'node:events';
import { after, test } from 'node:test';
import { createClient } from 'graphql-ws';
import { decodeJwt, SignJWT } from 'jose';
import { startDemoApi } from '../src/server.ts';
import { settingsFrom } from '../src/settings.ts';
import { ADMIN, clientOf, USER } from './client.ts';

const api = await startDemoApi(settingsFrom({ PORT: '0' }));
const { call, login, refresh, profile, graphql } = clientOf(api);
const sql = api.database.query;
after(() => api.close());

async function newAccount(email, password = 'a-password') {
  const insert = `insert into auth.users (email, password_hash) values ($1, crypt($2, gen_salt('bf')))`;
  await sql(insert, email, password);
  return { email, password };
}

test('signs in whatever the letter case, and serves the profile', async () => {
  const { accessToken } = await login({ ...USER, email: ' User@Example.com ' });
  assert.equal((await profile(accessToken)).body.email, USER.email);
});

test('signs in with an address that was pasted with invisible characters around it', async () => {
  for (const pad of ['\t', '\r\n', '\u00a0', '\u200b', '\u202f', '\u3000', '\ufeff', ' \u200e ']) {
    const { status } = await call('/api/login', { ...USER, email: pad + USER.email + pad });
    assert.equal(status, 200, JSON.stringify(pad));
  }
});

test('counts failed sign-ins for all spellings of an address together', async () => {
  const { email, password } = await newAccount('padded@example.com');
  for (const pad of ['\t', '\n', '\u00a0', '\u200b', '\u3000']) {
    await call('/api/login', { email: email + pad, password: 'x' });
  }
  assert.equal((await call('/api/login', { email, password })).status, 429);
});

test("names the user's id in the profile", async () => {
  const { accessToken } = await login();
  assert.equal((await profile(accessToken)).body.id, decodeJwt(accessToken).sub);
});

test('gives a wrong password and an unknown address the same answer', async () => {
  const wrong = await call('/api/login', { ...USER, password: "' or true --" });
  const unknown = await call('/api/login', { ...USER, email: 'nobody@example.com' });
  assert.deepEqual([wrong.status, wrong.body], [401, unknown.body]);
});

test('does not let anything follow the 72 bytes that bcrypt reads', async () => {
  const account = await newAccount('long@example.com', 'p'.repeat(72));
  for (const password of ['p'.repeat(73), 'é'.repeat(37), 'p'.repeat(1000)]) {
    for (const email of [account.email, 'nobody@example.com']) {
      const { status, body } = await call('/api/login', { email, password });
      assert.equal(status, 400);
      assert.match(body.message, /too long.*72 bytes/);
    }
  }
  assert.equal((await call('/api/login', account)).status, 200);
});

test('limits failed sign-ins for a minute, also in parallel', async () => {
  const account = await newAccount('guessed@example.com');
  const guesses = Array.from({ length: 8 }, () =>
    call('/api/login', { ...account, password: 'x' }),
  );
  const statuses = (await Promise.all(guesses)).map(({ status }) => status).sort();
  assert.deepEqual(statuses, [401, 401, 401, 401, 401, 429, 429, 429]);
  assert.equal((await call('/api/login', account)).headers.get('Retry-After'), '60');
  await sql(`update auth.failed_sign_ins set failed_at = now() - interval '61 seconds'`);
  assert.equal((await call('/api/login', account)).status, 200);
});

test('keeps a session 60 minutes sliding, or 30 days when remembered', async () => {
  assert.equal((await login({ ...USER, remember: true })).refreshExpiresIn, 30 * 86_400);
  const first = await login();
  const endIn = (time) => sql('update auth.sessions set expires_at = now() + $1::interval', time);
  await endIn('1 minute');
  const { body } = await refresh(first.refreshToken);
  assert.equal(body.refreshExpiresIn, 3600);
  await endIn('-1 second');
  assert.equal((await refresh(body.refreshToken)).status, 401);
});

test("deletes one user's expired session, and no live one, when another signs in", async () => {
  const [expired, live] = [await login(ADMIN), await login(ADMIN)];
  const { sid } = decodeJwt(expired.accessToken);
  await sql(`update auth.sessions set expires_at = now() - interval '1 second' where id = $1`, sid);
  await login(USER);
  assert.deepEqual(await sql('select id from auth.sessions where id = $1', sid), []);
  assert.equal((await refresh(live.refreshToken)).status, 200);
});

for (const [remember, within, beyond] of [
  [false, '59 minutes', '61 minutes'],
  [true, '29 days', '31 days'],
]) {
  test(`notices the reuse of a token spent ${within} ago, and drops it by ${beyond}`, async () => {
    const old = await login({ ...USER, remember });
    const recent = (await refresh(old.refreshToken)).body;
    const live = (await refresh(recent.refreshToken)).body;
    const spend = `update auth.refresh_tokens set spent_at = now() - $2::interval
      where hash = digest($1::text, 'sha256') returning 1`;
    await sql(spend, old.refreshToken, beyond);
    await sql(spend, recent.refreshToken, within);
    const { accessToken } = (await refresh(live.refreshToken)).body;
    assert.deepEqual(await sql(spend, old.refreshToken, beyond), []);
    assert.equal((await refresh(old.refreshToken)).status, 401);
    assert.equal((await profile(accessToken)).status, 200);
    assert.equal((await refresh(recent.refreshToken)).status, 401);
    assert.equal((await profile(accessToken)).status, 401);
  });
}

test('stores refresh tokens hashed', async () => {
  const { refreshToken } = await login();
  const count = (hash) =>
    sql(`select 1 from auth.refresh_tokens where hash = ${hash}`, refreshToken);
  assert.equal((await count(`digest($1::text, 'sha256')`)).length, 1);
  assert.equal((await count(`convert_to($1, 'utf8')`)).length, 0);
});

test('repeats a rotation in the grace period, and revokes the family after it', async () => {
  const first = await login();
  const [a, b] = await Promise.all([refresh(first.refreshToken), refresh(first.refreshToken)]);
  assert.notEqual(a.body.refreshToken, first.refreshToken);
  assert.equal(a.body.refreshToken, b.body.refreshToken);
  await sql(`update auth.refresh_tokens set spent_at = spent_at - interval '16 seconds'`);
  assert.equal((await refresh(first.refreshToken)).status, 401);
  assert.equal((await refresh(a.body.refreshToken)).status, 401);
  assert.equal((await profile(a.body.accessToken)).status, 401);
});

test('applies role changes and disabling at the next refresh', async () => {
  const account = await newAccount('changing@example.com');
  const first = await login(account);
  await sql(`update auth.users set roles = '{editor}' where email = $1`, account.email);
  const { body } = await refresh(first.refreshToken);
  const claims = decodeJwt(body.accessToken)['https://hasura.io/jwt/claims'];
  assert.deepEqual(claims['x-hasura-allowed-roles'], ['editor']);
  await sql('update auth.users set disabled = true where email = $1', account.email);
  assert.equal((await refresh(body.refreshToken)).status, 401);
  assert.equal((await call('/api/login', account)).status, 401);
});

test('refuses a refresh token, a forged token and a signed-out one as access tokens', async () => {
  const { accessToken, refreshToken } = await login();
  const forged = await new SignJWT(decodeJwt(accessToken))
    .setProtectedHeader({ alg: 'HS256' })
    .sign(new Uint8Array(32));
  for (const token of [refreshToken, forged, '']) assert.equal((await profile(token)).status, 401);
  assert.equal((await call('/api/logout', { refreshToken })).status, 204);
  assert.equal((await profile(accessToken)).status, 401);
});

test('keeps notes to their owner, and accounts to admins', async () => {
  const [user, admin] = [(await login()).accessToken, (await login(ADMIN)).accessToken];
  const text = `<b>'); drop table notes; --`;
  const added = await graphql(user, 'mutation ($text: String!) { addNote(text: $text) { id } }', {
    text,
  });
  const remove = `mutation { deleteNote(id: ${added.data.addNote.id}) }`;
  assert.deepEqual((await graphql(admin, remove)).data, { deleteNote: false });
  assert.deepEqual((await graphql(admin, '{ notes { text } }')).data.notes, []);
  assert.deepEqual((await graphql(user, '{ notes { text } }')).data.notes, [{ text }]);
  assert.deepEqual((await graphql(user, remove)).data, { deleteNote: true });
  const codeFor = async (token, query) => (await graphql(token, query)).errors?.[0].extensions.code;
  assert.equal(await codeFor('', '{ notes { id } }'), 'UNAUTHENTICATED');
  assert.equal(await codeFor(user, '{ accounts { email } }'), 'FORBIDDEN');
  assert.equal(await codeFor(admin, '{ accounts { email } }'), undefined);
  assert.equal(await codeFor(user, 'mutation { addNote(text: " ") { id } }'), 'BAD_USER_INPUT');
});

test("adds one note for each of a user's keys, and any number with none", async () => {
  const [user, admin] = [(await login()).accessToken, (await login(ADMIN)).accessToken];
  const query = 'mutation ($key: ID) { addNote(text: "keyed", key: $key) { id } }';
  const add = async (token, key) => (await graphql(token, query, { key })).data?.addNote.id;
  const ids = [];
  for (const [token, key] of [[user, 'k'], [user, 'k'], [admin, 'k'], [user], [user]]) {
    ids.push(await add(token, key));
  }
  assert.deepEqual([ids[1], new Set(ids).size], [ids[0], 4]);
  const { notes } = (await graphql(user, '{ notes { key } }')).data;
  assert.deepEqual(notes, [{ key: null }, { key: null }, { key: 'k' }]);
  assert.match((await graphql(user, query, { key: 'a b' })).errors[0].message, /^A key is/);
  await api.database.exec("delete from notes where text = 'keyed'");
});

const huge = JSON.stringify({ query: 'x'.repeat(20_000) });
for (const [path, body, status, reason] of [
  ['/api/login', '{"password": hunter2', 400, /not a JSON object/],
  ['/api/login', '[]', 400, /email is text/],
  ['/api/login', { email: 'a\0', password: 'b' }, 400, /email is text/],
  ['/api/login', { email: 'a', password: {} }, 400, /password is text/],
  ['/api/login', { ...USER, remember: 'yes' }, 400, /remember must be/],
  ['/api/refresh', undefined, 400, /refreshToken is text/],
  ['/api/login', huge, 413, /too large/],
  ['/graphql', '{', 400, /JSON/],
  ['/graphql', huge, 413, /too large/i],
] as const) {
  test(`answers a bad body at ${path} with ${status} ${reason}`, async () => {
    const reply = await call(path, body);
    assert.equal(reply.status, status);
    assert.match(JSON.stringify(reply.body), reason);
  });
}

for (const path of ['/api/login', '/graphql']) {
  test(`answers an oversized chunked body at ${path} with 413`, async () => {
    const body = ReadableStream.from(Array(200).fill(Buffer.from(huge)));
    const headers = { 'Content-Type': 'application/json' };
    const reply = await fetch(api.url + path, { method: 'POST', headers, body, duplex: 'half' });
    assert.deepEqual(
      [reply.status, await reply.json()],
      [413, { message: 'request entity too large' }],
    );
  });
}

test('closes a socket over an oversized message, and logs nothing', async (context) => {
  const logged = context.mock.method(console, 'error');
  const socket = new WebSocket(`${api.url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws');
  await once(socket, 'open');
  socket.send(huge);
  const [{ code }] = await once(socket, 'close');
  assert.deepEqual([code, logged.mock.callCount()], [1009, 0]);
});

test('keeps the refresh token in a strict HttpOnly cookie, for its own origin only', async () => {
  const Origin = api.url;
  const { body, headers } = await call('/api/cookie/login', USER, { Origin });
  const [Cookie, ...attributes] = headers.get('Set-Cookie').split('; ');
  assert.deepEqual(attributes, ['Path=/api/cookie', 'HttpOnly', 'SameSite=Strict']);
  assert.deepEqual(Object.keys(body), ['accessToken', 'refreshExpiresIn']);
  for (const foreign of [{}, { Origin: 'http://127.0.0.1:1' }]) {
    assert.equal((await call('/api/cookie/refresh', {}, { Cookie, ...foreign })).status, 403);
  }
  assert.equal((await call('/api/cookie/refresh', {}, { Cookie, Origin })).status, 200);
  const logout = await call('/api/cookie/logout', {}, { Cookie, Origin });
  assert.match(logout.headers.get('Set-Cookie'), /^refresh_token=;/);
  assert.equal((await call('/api/cookie/refresh', {}, { Cookie, Origin })).status, 401);
  const remembered = await call('/api/cookie/login', { ...USER, remember: true }, { Origin });
  assert.match(remembered.headers.get('Set-Cookie'), /Max-Age=2592000/);
});

test('closes a socket that has no token, and one whose token expires', async () => {
  await sql(`update auth.settings set access_lifetime = '3 seconds'`);
  const { accessToken } = await login();
  await sql(`update auth.settings set access_lifetime = '30 seconds'`);
  const open = (token) =>
    createClient({
      url: `${api.url.replace('http', 'ws')}/graphql`,
      connectionParams: { Authorization: `Bearer ${token}` },
      retryAttempts: 0,
    }).iterate({ query: 'subscription { notes { id } }' });
  await assert.rejects(open('none').next(), { code: 4403 });
  const results = open(accessToken);
  assert.ok((await results.next()).value.data.notes);
  await assert.rejects(results.next(), { code: 4403, reason: 'The token has expired.' });
});

test('names a setting that is wrong', () => {
  assert.throws(() => settingsFrom({ GRACE_SECONDS: 'ten' }), /GRACE_SECONDS must be a whole/);
  assert.throws(() => settingsFrom({ APP_ORIGINS: 'app.example.com' }), /APP_ORIGINS must list/);
});
