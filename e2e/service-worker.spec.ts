import { readFileSync } from 'node:fs';
import { Generator } from '@angular/service-worker/config';
import { buildSync } from 'esbuild';
import { expect, tabOf, test } from './support/fixtures.ts';

const WORKER = readFileSync('node_modules/@angular/service-worker/ngsw-worker.js', 'utf8');
let bundle: string;

test.beforeAll(() => {
  const entryPoints = ['e2e/apps/pwa/main.ts'];
  bundle = buildSync({ entryPoints, bundle: true, format: 'esm', write: false }).outputFiles[0]
    .text;
});

/** An app whose real service worker caches all of `/api`. It reads `setup` at each load. */
async function openApp(site, page, setup) {
  const noFiles: any = { list: async () => [] };
  const cacheConfig = { strategy: setup.strategy ?? 'performance', maxSize: 10, maxAge: '1h' };
  const manifest = await new Generator(noFiles, '/pwa/').process({
    index: '/index.html',
    navigationUrls: [],
    dataGroups: [{ name: 'api', urls: [`${site.url}/api/**`], cacheConfig }],
  });
  let newsRequests = 0;
  site.routes
    .get('/pwa/main.js', (_request, response) => response.type('js').send(bundle))
    .get('/pwa/ngsw-worker.js', (_request, response) => response.type('js').send(WORKER))
    .get('/pwa/ngsw.json', (_request, response) => response.json(manifest))
    .get('/api/news', (_request, response) => response.json({ edition: ++newsRequests }))
    .get('/pwa/', (_request, response) =>
      response.send(`<!doctype html><link rel="icon" href="data:,">
        <script>window.setup = ${JSON.stringify(setup)}</script>
        <script type="module" src="main.js"></script>`),
    );
  await page.goto(`${site.url}/pwa/`);
  if (setup.hasWorker) await page.waitForFunction('!!navigator.serviceWorker.controller');
  return tabOf(page);
}

/** Signs in, reads the user's own data and signs out. Returns whose data it was. */
async function visit(tab, user) {
  await tab.login(user);
  const reply = await tab.get('/api/me');
  await tab.logout();
  return reply.me ?? reply;
}

const dropConnection = (response) => response.destroy();

test("the recipe ends the worker's leak between users, and clears what it had cached", async ({
  site,
  api,
  page,
}) => {
  const setup = { hasWorker: true, hasRecipe: false };
  const tab = await openApp(site, page, setup);
  expect(await tab.get('/api/news')).toEqual({ edition: 1 });
  await tab.login('alice');
  const token = await tab.token();
  await tab.get('/api/me');
  await tab.logout();
  expect(await visit(tab, 'bob')).toBe('alice');
  expect(await tab.cached()).toContainEqual(['/api/me', `Bearer ${token}`]);

  setup.hasRecipe = true;
  await tab.reload();
  expect([await tab.get('/api/me'), api.rejections]).toEqual(['failed: 401', 1]);
  expect([await visit(tab, 'alice'), await visit(tab, 'bob')]).toEqual(['alice', 'bob']);
  expect(await tab.cached()).toEqual([['/api/news', null]]);
  expect(await tab.get('/api/news')).toEqual({ edition: 1 });
});

for (const [hasRecipe, bobGets, outcome] of [
  [false, 'alice', 'the worker leaks too'],
  [true, 'failed: 0', 'the recipe leaks nothing'],
]) {
  test(`with "freshness" and no network, ${outcome}`, async ({ site, api, page }) => {
    const tab = await openApp(site, page, { hasWorker: true, hasRecipe, strategy: 'freshness' });
    expect(await visit(tab, 'alice')).toBe('alice');
    // The browser tries again on each connection that it had kept open.
    api.fault('/api/me', ...Array(20).fill(dropConnection));
    expect(await visit(tab, 'bob')).toBe(bobGets);
  });
}

for (const [cacheControl, bobGets] of [
  ['private, max-age=60', 'alice'],
  ['no-store', 'bob'],
]) {
  test(`with "${cacheControl}", the HTTP cache gives bob the data of ${bobGets}`, async ({
    site,
    api,
    page,
  }) => {
    const tab = await openApp(site, page, { hasWorker: false });
    api.fault('/api/me', (response, next) => {
      response.set('Cache-Control', cacheControl);
      next();
    });
    expect([await visit(tab, 'alice'), await visit(tab, 'bob')]).toEqual(['alice', bobGets]);
  });
}
