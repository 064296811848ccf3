import cors from 'cors';
import { decodeJwt, decodeProtectedHeader } from 'jose';
import { expect, tabOf, test } from '../support/fixtures.ts';
import { Site } from '../support/site.ts';
import { mountProvider } from './oidc-provider.ts';

const HOUR = 3_600_000;
const WITH_NONCES = { enabled: true, nonceSecret: Buffer.alloc(32, 1), requireNonce: () => true };

/** Returns the provider, and a list of the requests that it gets. */
function start(site, dPoP: object = WITH_NONCES, server = site) {
  const requests = [];
  server.routes.use('/oidc', (request, response, next) => {
    const { path, method, headers } = request;
    const seen = {
      path,
      proof: headers.dpop,
      scheme: headers.authorization?.split(' ')[0],
      status: 0,
    };
    if (method !== 'OPTIONS') requests.push(seen);
    response.on('finish', () => (seen.status = response.statusCode));
    next();
  });
  const provider = mountProvider(server, { dPoP });
  Object.assign(site.setup, { recipe: undefined, oidc: server.url, dpop: true });
  return { provider, requests };
}

const summary = (requests) => requests.splice(0).map(({ path, status }) => `${path} ${status}`);

test(
  'every request has a new proof, and a nonce costs one retry',
  { tag: ['@firefox', '@webkit'] },
  async ({ site, signIn }) => {
    const { provider, requests } = start(site);
    const [tab] = await signIn();
    expect([await tab.get('/oidc/me?a=1'), await tab.fetch('/oidc/me')]).toEqual([
      'alice',
      'alice',
    ]);
    await (await provider.AccessToken.find(await tab.token())).destroy();
    expect(await tab.get('/oidc/me')).toBe('alice');
    await tab.logout();

    expect(new Set(requests.map(({ proof }) => decodeJwt(proof).jti)).size).toBe(requests.length);
    expect(requests.filter(({ path }) => path === '/me').map(({ scheme }) => scheme)).toEqual(
      Array(5).fill('DPoP'),
    );
    expect(summary(requests)).toEqual([
      '/token 400',
      '/token 200',
      // The API has a nonce of its own.
      '/me 401',
      '/me 200',
      '/me 200',
      '/me 401',
      '/token 200',
      '/me 200',
      '/token/revocation 200',
    ]);
  },
);

for (const send of ['get', 'fetch', 'refresh']) {
  test(`a new page's first ${send} meets a nonce with no refresh and no sign-out`, async ({
    site,
    signIn,
  }) => {
    const { requests } = start(site);
    const [tab] = await signIn();
    await tab.reload();
    requests.length = 0;
    expect(await tab[send]('/oidc/me')).toBe(send === 'refresh' ? 'ok' : 'alice');
    expect(summary(requests)).toEqual(
      send === 'refresh' ? ['/token 400', '/token 200'] : ['/me 401', '/me 200'],
    );
  });
}

test("authLink's proof is for the URL that the request goes to", async ({ site, signIn }) => {
  start(site);
  site.routes.post('/graphql', ({ headers }, response) => {
    const { htm, htu } = decodeJwt(headers.dpop);
    response.json({ data: { me: `${headers.authorization.split(' ')[0]} ${htm} ${htu}` } });
  });
  const [tab] = await signIn();
  expect(await tab.query()).toBe(`DPoP POST ${site.url}/graphql`);
});

test('tabs that race make one key, which no script can read', async ({ site, open }) => {
  const { requests } = start(site);
  const tabs = [await open(), await open(), await open()];
  await Promise.all(tabs.map((tab) => tab.login()));
  expect(new Set(requests.map(({ proof }) => decodeProtectedHeader(proof).jwk.x)).size).toBe(1);
  const isExtractable = await tabs[0].page.evaluate(`new Promise((resolve) => {
    indexedDB.open('ngx-jwt-session:ngx-jwt-session:dpop').onsuccess = ({ target }) => {
      const reading = target.result.transaction('entries').objectStore('entries').get('key');
      reading.onsuccess = () => resolve(reading.result.privateKey.extractable);
    };
  })`);
  expect(isExtractable).toBe(false);
});

test('stolen tokens fail from another browser profile', async ({ site, signIn, browser }) => {
  const { requests } = start(site);
  const [tab] = await signIn();
  const { accessToken, refreshToken } = await tab.page.evaluate(
    `JSON.parse(localStorage['ngx-jwt-session'])`,
  );
  const profile = await browser.newContext();
  const page = await profile.newPage();
  await page.goto(site.url);
  const thief = await tabOf(page);
  const asBearer = await thief.fetch('/oidc/me', {
    headers: { Authorization: `Bearer ${accessToken}` },
  });
  // The thief's own app signs its proofs properly, but with its own key.
  await thief.login('bob');
  await page.evaluate(`localStorage['ngx-jwt-session'] = JSON.stringify({
    ...JSON.parse(localStorage['ngx-jwt-session']), ...${JSON.stringify({ accessToken, refreshToken })} })`);
  await thief.reload();
  requests.length = 0;
  expect([asBearer, await thief.get('/oidc/me')]).toEqual([
    'failed: 401',
    'failed: session-expired',
  ]);
  expect(summary(requests)).toEqual(['/me 401', '/me 401', '/token 400', '/token 400']);
  expect(await tab.get('/oidc/me')).toBe('alice');
  await profile.close();
});

test('a session whose key is gone ends cleanly, and the next one works', async ({
  site,
  signIn,
}) => {
  const { requests } = start(site);
  const [tab] = await signIn();
  await tab.page.evaluate(
    `new Promise((done) => (indexedDB.deleteDatabase('ngx-jwt-session:ngx-jwt-session:dpop').onsuccess = () => done(0)))`,
  );
  requests.length = 0;
  await tab.reload();
  await expect.poll(tab.reason).toBe('expired');
  expect(requests).toEqual([]);
  expect([await tab.login(), await tab.get('/oidc/me')]).toEqual(['ok', 'alice']);
});

const BREAK_KEY_DATABASE = `{
  indexedDB.open = (name, ...rest) => {
    if (name.endsWith(':dpop')) throw new DOMException('Connection lost.', 'UnknownError');
    return IDBFactory.prototype.open.call(indexedDB, name, ...rest);
  };
}`;

test('a stored key that cannot be read for a while ends no session', async ({ site, signIn }) => {
  start(site);
  const [tab] = await signIn();
  await tab.page.addInitScript(BREAK_KEY_DATABASE);
  await tab.reload();
  expect([await tab.get('/oidc/me'), await tab.refresh(), await tab.status()]).toEqual([
    'failed: unavailable',
    'failed: unavailable',
    'signed-in',
  ]);
  await tab.page.evaluate('delete indexedDB.open');
  expect(await tab.get('/oidc/me')).toBe('alice');
});

test('a key database that never answers hangs no request', async ({ site, signIn }) => {
  start(site);
  site.setup.config = { timeoutMs: 3000 };
  const [tab] = await signIn();
  await tab.page.addInitScript(BREAK_KEY_DATABASE.replace(/throw .*;/, 'return {};'));
  await tab.reload();
  expect([await tab.get('/oidc/me'), await tab.status()]).toEqual([
    'failed: unavailable',
    'signed-in',
  ]);
});

test('a key that could not be stored serves its page, and its session ends with it', async ({
  site,
  open,
}) => {
  start(site);
  const tab = await open();
  await tab.page.addInitScript(BREAK_KEY_DATABASE);
  await tab.reload();
  expect([await tab.login(), await tab.get('/oidc/me')]).toEqual(['ok', 'alice']);
  await tab.reload();
  await expect.poll(tab.reason).toBe('expired');
});

test('the scheme stays Bearer for a server that does not bind the token', async ({
  site,
  signIn,
}) => {
  const { requests } = start(site, { enabled: false });
  const [tab] = await signIn();
  expect([await tab.get('/oidc/me'), requests.at(-1).scheme]).toEqual(['alice', 'Bearer']);
});

for (const [hours, where] of [
  [5, 'its own origin'],
  [-5, 'another origin, which hides its Date'],
] as const) {
  test(`a first login works on a device that is ${hours} h off, with a server on ${where}`, async ({
    site,
    signIn,
  }) => {
    const server = hours > 0 ? site : await new Site().start();
    if (server !== site) server.routes.use(cors({ origin: site.url }));
    const { requests } = start(site, { enabled: true }, server);
    site.setup.skewMs = hours * HOUR;
    const [tab] = await signIn();
    expect(await tab.get(`${server.url}/oidc/me`)).toBe('alice');
    expect(Math.abs(decodeJwt(requests.at(-1).proof).iat - Date.now() / 1000)).toBeLessThan(15);
    expect(summary(requests)).toEqual(['/token 400', '/token 200', '/me 200']);
    if (server !== site) server.stop();
  });
}

test('a server that wants a nonce for ever ends no session', async ({ site, signIn }) => {
  let isStubborn = false;
  site.routes.use('/oidc/token', (_request, response, next) =>
    isStubborn
      ? response.status(400).set('DPoP-Nonce', 'next').json({ error: 'use_dpop_nonce' })
      : next(),
  );
  start(site);
  const [tab] = await signIn();
  isStubborn = true;
  expect([await tab.refresh(), await tab.status()]).toEqual(['failed: unavailable', 'signed-in']);
});

test('it works together with a durable refresh', async ({ site, signIn }) => {
  start(site);
  site.setup.durable = true;
  const [tab] = await signIn();
  await tab.reload();
  expect([await tab.refresh(), await tab.get('/oidc/me')]).toEqual(['ok', 'alice']);
});
