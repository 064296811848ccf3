import { fork } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import express from 'express';
import { expect, test } from './support/fixtures.ts';
import { Site } from './support/site.ts';
import { StrictApi } from './support/strict-api.ts';

let renderer;
let trapped;
let api;

test.beforeEach(async ({ site }) => {
  renderer = fork('dist/ssr/server/server.mjs');
  const [{ port }] = await once(renderer, 'message');
  trapped = [];
  renderer.on('message', (message) => trapped.push(message.trapped));
  site.routes.use((request, _response, next) => {
    request.headers.authorization = `Bearer ${request.get('x-token')}`;
    next();
  });
  api = new StrictApi(site);
  site.routes
    .get('/api/news', (_request, response) => response.json({ news: 'Public news' }))
    .use(express.static('dist/ssr/browser', { index: false }))
    .use(({ url: path, headers }, response) =>
      get({ host: '127.0.0.1', port, path, headers }, (page) =>
        page.pipe(response.writeHead(page.statusCode, page.headers)),
      ),
    );
});

test.afterEach(() => {
  renderer.kill();
  expect(trapped).toEqual([]);
});

async function visit(context, site, mode, path) {
  await context.addCookies([{ name: 'mode', value: mode, url: site.url }]);
  const page = await context.newPage();
  await page.goto(site.url + path);
  await page.waitForFunction('window.probe');
  return page;
}

async function signedIn(context, site, mode, username = 'alice') {
  api.usesCookie = mode === 'refresh-cookie';
  api.isCookieOnly = mode === 'cookie-only';
  const page = await visit(context, site, mode, '/news');
  await page.evaluate(`probe.auth.login({ username: '${username}' })`);
  return page;
}

const transferred = (html) => html.match(/<script id="ng-state"[^]*?<\/script>/)[0];

for (const mode of ['local', 'refresh-cookie']) {
  for (const path of ['/private?a=1', '/matched']) {
    test(`${mode}: ${path} renders nothing private, and a user ends on it`, async ({
      site,
      context,
    }) => {
      const page = await signedIn(context, site, mode);
      const reply = await page.goto(site.url + path);
      expect([reply.status(), reply.url()]).toEqual([200, site.url + path]);
      expect(await reply.text()).not.toContain('Secrets');
      await expect(page.locator('main')).toHaveText('Secrets of alice');
      await expect(page).toHaveURL(site.url + path);
    });
  }
}

test('a visitor gets public pages rendered, and login for a guarded one', async ({
  site,
  context,
}) => {
  const html = await (await fetch(`${site.url}/news`)).text();
  expect(html).toContain('>Public news<');
  expect(transferred(html)).toContain('Public news');
  await expect(await visit(context, site, 'local', '/private')).toHaveURL(
    /login\?returnUrl=%2Fprivate/,
  );
});

test('a cookie store renders as the user, and transfers no token or private reply', async ({
  site,
  context,
}) => {
  const page = await signedIn(context, site, 'cookie-store');
  const html = await (await page.goto(`${site.url}/private`)).text();
  expect(html).toContain('Secrets of alice');
  expect(transferred(html)).not.toContain('alice');
  expect(html).not.toMatch(/eyJ|refresh-/);
  await page.waitForFunction('window.probe');
  await expect(page.locator('main')).toHaveText('Secrets of alice');
});

for (const mode of ['cookie-store', 'cookie-only']) {
  test(`${mode}: a render has the user and their roles, and transfers neither`, async ({
    site,
    context,
  }) => {
    const page = await signedIn(context, site, mode);
    const html = await (await page.goto(`${site.url}/private`)).text();
    expect(html).toMatch(/>alice alice-role<[^]*Secrets of alice/);
    expect(transferred(html)).not.toContain('alice');
    await expect(page.locator('aside')).toHaveText('alice alice-role');
  });
}

test("cookie-only: a render passes the request's cookies to apiUrls alone", async ({
  site,
  context,
}) => {
  const other = await new Site().start();
  const cookiesSeen = [];
  other.routes.get('/data', ({ headers }, response) =>
    response.json(cookiesSeen.push(headers.cookie)),
  );
  await signedIn(context, site, 'cookie-only');
  const reply = await context.request.get(`${site.url}/news?elsewhere=${other.url}/data`);
  expect(await reply.text()).toContain('>alice alice-role<');
  expect(cookiesSeen).toEqual([undefined]);
  other.stop();
});

test('cookie-only: a render never refreshes', async ({ site, context }) => {
  const page = await signedIn(context, site, 'cookie-only');
  api.voidAccessTokens();
  const html = await (await context.request.get(`${site.url}/private`)).text();
  expect([html.includes('Secrets'), api.refreshes]).toEqual([false, 0]);
  await page.goto(`${site.url}/private`);
  await expect(page.locator('main')).toHaveText('Secrets of alice');
});

test('50 renders at once share nothing', async ({ site, context }) => {
  const page = await signedIn(context, site, 'cookie-store');
  const cookies = [];
  for (let user = 0; user < 50; user++) {
    await page.evaluate(`probe.auth.login({ username: 'user-${user}' })`);
    cookies.push(await page.evaluate('document.cookie'));
  }
  const render = (Cookie) =>
    fetch(`${site.url}/private`, { headers: { Cookie } }).then((reply) => reply.text());
  const pages = await Promise.all(cookies.map(render));
  expect(pages.map((html) => [...new Set(html.match(/user-\d+/g))])).toEqual(
    cookies.map((_, user) => [`user-${user}`]),
  );
});

for (const state of ['expired', 'rejected']) {
  test(`the server leaves a token that is ${state} for the browser to refresh`, async ({
    site,
    context,
  }) => {
    const page = await signedIn(context, site, 'cookie-store');
    if (state === 'rejected') api.voidAccessTokens();
    else {
      const { value, ...cookie } = (await context.cookies()).find(
        ({ name }) => name === 'ngx-jwt-session',
      );
      const record = { ...JSON.parse(decodeURIComponent(value)), requestedAt: 1, expiresAt: 2 };
      await context.addCookies([{ ...cookie, value: encodeURIComponent(JSON.stringify(record)) }]);
    }
    const headers = { Cookie: await page.evaluate('document.cookie') };
    const reply = await fetch(`${site.url}/private`, { headers, redirect: 'manual' });
    expect([reply.status, api.refreshes]).toEqual([200, 0]);
    expect(await reply.text()).not.toContain('Secrets');
    await page.goto(`${site.url}/private`);
    await expect(page.locator('main')).toHaveText('Secrets of alice');
    expect([api.refreshes, api.reuses]).toEqual([1, 0]);
  });
}

test("a zone.js app is stable, ignores input, and shows another tab's sign-out", async ({
  site,
  context,
}) => {
  const other = await signedIn(context, site, 'local');
  const page = await visit(context, site, 'local', '/private');
  await expect(page.locator('main')).toHaveText('Secrets of alice');
  const rendersByInput = await page.evaluate(() => {
    const before = probe.renders;
    for (const type of ['pointermove', 'keydown', 'click']) {
      document.body.dispatchEvent(new Event(type));
    }
    return probe.renders - before;
  });
  expect(rendersByInput).toBe(0);
  await other.evaluate('probe.auth.logout()');
  await expect(page.locator('header')).toHaveText('signed-out');
  await expect(page.locator('footer')).toHaveText('signed-out');
  await expect(page.locator('main')).toHaveText('Public news');
});
