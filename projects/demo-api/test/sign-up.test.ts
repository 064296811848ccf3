import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { startDemoApi } from '../src/server.ts';
import { settingsFrom } from '../src/settings.ts';
import { clientOf, USER } from './client.ts';

const api = await startDemoApi(settingsFrom({ PORT: '0' }));
const { call, refresh, profile } = clientOf(api);
const sql = api.database.query;
const password = 'a-password';
const register = (email, more = {}) => call('/api/register', { email, password, ...more });
beforeEach(() => sql('delete from auth.sign_up_attempts'));
after(() => api.close());

test('signs up an ordinary user, whatever roles they ask for, and signs them in', async () => {
  const { status, body } = await register('\u00a0New@Example.com\t', { roles: ['admin'] });
  assert.deepEqual([status, body.refreshExpiresIn], [200, 3600]);
  const { email, roles } = (await profile(body.accessToken)).body;
  assert.deepEqual([email, roles], ['new@example.com', ['user']]);
  assert.equal((await refresh(body.refreshToken)).status, 200);
  assert.equal((await call('/api/login', { email, password })).status, 200);
});

test('signs up with a remembered cookie, for an allowed origin only', async () => {
  const form = { email: 'cookie@example.com', password, remember: true };
  assert.equal((await call('/api/cookie/register', form)).status, 403);
  const Origin = api.url;
  const { body, headers } = await call('/api/cookie/register', form, { Origin });
  assert.deepEqual(Object.keys(body), ['accessToken', 'refreshExpiresIn']);
  assert.match(headers.get('Set-Cookie'), /Max-Age=2592000.*HttpOnly/);
  const [Cookie] = headers.get('Set-Cookie').split('; ');
  assert.equal((await call('/api/cookie/refresh', {}, { Cookie, Origin })).status, 200);
});

test('turns down a taken address in any spelling, and leaves its account alone', async () => {
  assert.equal((await register('caf\u00e9@example.com')).status, 200);
  const spellings = ['USER@example.com', `${USER.email}\u200b`, 'CAFE\u0301@example.com'];
  for (const email of [USER.email, ...spellings]) {
    const { status, body } = await register(email);
    assert.deepEqual([status, body.message], [409, 'This e-mail address already has an account.']);
  }
  assert.equal((await call('/api/login', USER)).status, 200);
  assert.equal((await call('/api/login', { ...USER, password })).status, 401);
});

test('takes unusual addresses, and passwords at both limits', async () => {
  for (const form of [
    { email: "o'clock+tag@mail.my-site.example", password: '12345678' },
    { email: 'first.last@bücher.example', password: 'é'.repeat(36) },
  ]) {
    assert.equal((await call('/api/register', form)).status, 200);
    assert.equal((await call('/api/login', form)).status, 200);
  }
});

test('turns down a malformed address, and says what one looks like', async () => {
  const shapes = [' ', 'a', 'a@', '@example.com', 'a@example', 'a@b@example.com', 'a@example.com.'];
  const dots = ['.a@example.com', 'a..b@example.com', 'a@example..com', 'a@-example.com'];
  const strays = ['a b', 'a\nb', 'us\u200ber', '<a>', 'a,b', 'a\\b', 'a'.repeat(243)];
  for (const email of [...shapes, ...dots, ...strays.map((name) => `${name}@example.com`)]) {
    const { status, body } = await register(email);
    assert.equal(status, 400, JSON.stringify(email));
    assert.match(body.message, /must look like name@example.com/);
  }
});

for (const [what, more, reason] of [
  ['a password of 7 characters', { password: '1234567' }, /at least 8 characters/],
  ['a password of 7 wide characters', { password: '🔑'.repeat(7) }, /at least 8 characters/],
  ['a password of 73 bytes', { password: 'é'.repeat(36) + 'p' }, /72 bytes/],
  ['a password of 1,000 bytes', { password: 'p'.repeat(1000) }, /72 bytes/],
  ['a password that is a number', { password: 12_345_678 }, /password is text/],
  ['a password with a NUL', { password: 'a-pass\0word' }, /NUL/],
  ['no address', { email: undefined }, /email is text/],
  ['a remember that is text', { remember: 'yes' }, /remember must be/],
] as const) {
  test(`turns down ${what}, and says why`, async () => {
    const { status, body } = await register('refused@example.com', more);
    assert.equal(status, 400);
    assert.match(body.message, reason);
    assert.deepEqual(await sql(`select 1 from auth.users where email = 'refused@example.com'`), []);
  });
}

test('gives an address to one of several parallel sign-ups', async () => {
  const passwords = ['password-0', 'password-1', 'password-2'];
  const email = 'race@example.com';
  const replies = await Promise.all(passwords.map((password) => register(email, { password })));
  const statuses = replies.map(({ status }) => status);
  assert.deepEqual(statuses.toSorted(), [200, 409, 409]);
  const winner = { email, password: passwords[statuses.indexOf(200)] };
  assert.equal((await call('/api/login', winner)).status, 200);
});

test('allows 30 attempts a minute across addresses, taken ones included', async () => {
  await sql('insert into auth.sign_up_attempts select now() from generate_series(1, 28)');
  assert.equal((await register(USER.email)).status, 409);
  assert.equal((await register('last@example.com')).status, 200);
  const { status, headers, body } = await register('late@example.com');
  assert.deepEqual([status, headers.get('Retry-After')], [429, '60']);
  assert.match(body.message, /Too many sign-ups/);
  assert.equal((await call('/api/login', USER)).status, 200);
  await sql(`update auth.sign_up_attempts set attempted_at = now() - interval '61 seconds'`);
  assert.equal((await register('late@example.com')).status, 200);
});
