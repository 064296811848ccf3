import { expect, tabOf, test } from './support/fixtures.ts';

test.beforeEach(({ site }) => void (site.setup.durable = true));

const keptReplies = (tab) =>
  tab.page.evaluate(`new Promise((resolve) => {
    const opening = indexedDB.open('ngx-jwt-session:ngx-jwt-session:refresh');
    opening.onupgradeneeded = () => opening.transaction.abort();
    opening.onerror = () => resolve(0);
    opening.onsuccess = () => {
      const counting = opening.result.transaction('entries').objectStore('entries').count();
      counting.onsuccess = () => resolve(counting.result);
      opening.result.close();
    };
  })`);

/** Closes the tab once the server has rotated its token. Returns a function that lets the reply go. */
async function closeInMidRefresh(api, tab) {
  const held = api.hold('/api/refresh');
  await tab.page.evaluate('void app.refresh()');
  const answer = await held;
  await tab.page.close();
  return answer;
}

test(
  '100 reloads at random moments of a slow refresh sign nobody out',
  { tag: '@long' },
  async ({ api, signIn }) => {
    test.setTimeout(300_000);
    const [tab] = await signIn();
    const slowly = (response, next) => {
      const end = response.end.bind(response);
      response.end = (...parts) => setTimeout(() => end(...parts), 100);
      setTimeout(next, 30);
    };
    api.fault('/api/refresh', ...Array(500).fill(slowly));
    for (let reload = 0; reload < 100; reload++) {
      const delayMs = Math.round(Math.random() * 200);
      const reloaded = tab.page.waitForEvent('load');
      await tab.page.evaluate(
        `app.refresh(), void setTimeout(() => location.reload(), ${delayMs})`,
      );
      await reloaded;
      expect(await (await tabOf(tab.page)).post(), `a reload after ${delayMs} ms`).toBe('alice');
    }
    expect([await tab.refresh(), api.reuses]).toEqual(['ok', 0]);
    expect(api.refreshes).toBeGreaterThan(20);
  },
);

test("updateTokens with only an access token keeps a closed tab's new refresh token", async ({
  api,
  signIn,
}) => {
  const [closing, staying] = await signIn(2);
  (await closeInMidRefresh(api, closing))();
  const { accessToken } = api.issue('alice');
  expect(await staying.call('updateTokens', { accessToken })).toBe('ok');
  expect(await staying.token()).toBe(accessToken);
  expect([await staying.refresh(), await staying.post(), api.reuses]).toEqual(['ok', 'alice', 0]);
});

test("the next tab takes a closed one's reply, through the app's interceptors, and removes it", async ({
  site,
  api,
  signIn,
  open,
}) => {
  site.setup.unwrapsReplies = true;
  const [tab] = await signIn();
  const wrapForTheApp = (response) => {
    const json = response.json.bind(response);
    response.json = (body) => json(response.req.get('x-app') ? { wrapped: body } : {});
  };
  api.onRefresh = wrapForTheApp;
  (await closeInMidRefresh(api, tab))();
  const next = await open();
  await expect.poll(next.events).toEqual(['refreshed']);
  expect([await next.post(), api.refreshes]).toEqual(['alice', 1]);
  await expect.poll(() => keptReplies(next)).toBe(0);
});

test('a reply that comes after the page has given up serves its next refresh', async ({
  site,
  api,
  signIn,
}) => {
  site.setup.config = { timeoutMs: 4000 };
  const [tab] = await signIn();
  // The worker's time limit starts when it gets the job, and so ends two seconds after the page's.
  await tab.page.evaluate(`{
    const post = MessagePort.prototype.postMessage;
    MessagePort.prototype.postMessage = function (message, ports) {
      setTimeout(() => post.call(this, message, ports), message?.url ? 2000 : 0);
    };
  }`);
  const held = api.hold('/api/refresh');
  expect(await tab.refresh()).toBe('failed: unavailable');
  (await held)();
  await expect.poll(() => keptReplies(tab)).toBe(1);
  await tab.page.evaluate(`dispatchEvent(new Event('online'))`);
  await expect.poll(tab.events).toEqual(['signed-in', 'refreshed']);
  expect([await tab.post(), api.refreshes]).toEqual(['alice', 1]);
});

test('a kept reply that has expired since is refreshed before it is sent', async ({
  site,
  api,
  signIn,
  open,
}) => {
  const [tab] = await signIn();
  (await closeInMidRefresh(api, tab))();
  const watcher = await open({ durable: false });
  await expect.poll(() => keptReplies(watcher)).toBe(1);
  await watcher.page.close();
  site.aheadMs += 600_000;
  expect([await (await open()).post(), api.refreshes, api.rejections, api.reuses]).toEqual([
    'alice',
    2,
    0,
    0,
  ]);
});

test('a kept reply is used after the stored refresh token has expired', async ({
  site,
  api,
  open,
}) => {
  const tab = await open();
  await tab.call('setTokens', { ...api.issue('alice'), refreshExpiresInMs: 300_000 });
  (await closeInMidRefresh(api, tab))();
  const watcher = await open({ durable: false });
  await expect.poll(() => keptReplies(watcher)).toBe(1);
  await watcher.page.close();
  site.aheadMs += 600_000;
  expect([await (await open()).post(), api.reuses]).toEqual(['alice', 0]);
});

for (const later of ['logout', 'login']) {
  test(`a later ${later} outranks a kept reply, which is revoked`, async ({ api, signIn }) => {
    const [tab, other] = await signIn(2);
    const answer = await closeInMidRefresh(api, tab);
    await (later === 'logout' ? other.logout() : other.login('bob'));
    answer();
    await expect.poll(() => api.liveUsers()).toEqual(later === 'logout' ? [] : ['bob']);
    expect([await other.user(), await keptReplies(other)]).toEqual([
      later === 'logout' ? null : 'bob',
      0,
    ]);
  });
}

for (const tenant of [undefined, 'another']) {
  const where = tenant ? ' in another tenant' : '';
  test(`a kept reply is not revoked after the same user's next login${where}`, async ({
    site,
    api,
    signIn,
  }) => {
    site.setup.hasTenants = !!tenant;
    const [tab, other] = await signIn(2);
    const answer = await closeInMidRefresh(api, tab);
    let logouts = 0;
    api.fault('/api/logout', (response) => (logouts++, response.sendStatus(204)));
    api.tenant = tenant;
    await other.login('alice');
    answer();
    // The refresh waits for the worker, which has the old session's reply by then.
    expect(await other.refresh()).toBe('ok');
    await expect.poll(() => keptReplies(other)).toBe(0);
    expect([await other.post(), logouts]).toEqual(['alice', 0]);
  });
}

test('a reply for another user begins their session, and is not revoked', async ({
  api,
  signIn,
}) => {
  const [tab] = await signIn();
  api.fault('/api/refresh', (response) => response.json(api.issue('bob')));
  await tab.refresh();
  await expect.poll(() => keptReplies(tab)).toBe(0);
  expect([await tab.refresh(), await tab.user(), api.reuses]).toEqual(['ok', 'bob', 0]);
});

test("a refresh for the last user's logout is not kept for the next user", async ({
  site,
  api,
  signIn,
}) => {
  site.setup.logsOutByBearer = true;
  const [tab] = await signIn();
  const arrived = new Promise<any>((resolve) => api.fault('/api/logout', resolve));
  const logout = tab.logout();
  const response = await arrived;
  await tab.login('bob');
  response.sendStatus(401);
  await logout;
  expect([api.refreshes, await keptReplies(tab)]).toEqual([1, 0]);
  await tab.reload();
  expect([await tab.refresh(), await tab.post()]).toEqual(['ok', 'bob']);
});

test('a refresh cookie waits for the worker, however long, and nothing is kept', async ({
  site,
  api,
  signIn,
  open,
}) => {
  site.setup.refreshCookie = api.usesCookie = true;
  const [tab] = await signIn();
  const answer = await closeInMidRefresh(api, tab);
  const next = await open();
  // Longer than a page without the worker would wait.
  await next.page.waitForTimeout(2500);
  expect([await next.status(), api.refreshes]).toEqual(['restoring', 1]);
  answer();
  expect([await next.post(), api.reuses, await keptReplies(next)]).toEqual(['alice', 0, 0]);
});

const referrerPolicies = {
  'no policy': () => undefined,
  'a header': (site) => (site.pageHeaders = { 'Referrer-Policy': 'no-referrer' }),
  'a meta tag': (site) =>
    (site.prelude = `document.head.insertAdjacentHTML('beforeend', '<meta name="referrer" content="origin">')`),
};
for (const [name, setPolicy] of Object.entries(referrerPolicies)) {
  test(`the worker sends the page's Referer, with ${name}`, async ({ site, api, open }) => {
    setPolicy(site);
    const referers = [];
    const keep = (response, next) => (referers.push(response.req.get('Referer')), next());
    ['/api/login', '/api/refresh'].forEach((path) => api.fault(path, keep));
    const tab = await open();
    expect([await tab.login(), await tab.refresh()]).toEqual(['ok', 'ok']);
    expect(referers).toEqual([referers[0], referers[0]]);
    expect(!referers[0]).toBe(name === 'a header');
  });
}

const policy = (text) =>
  `document.head.append(Object.assign(document.createElement('meta'), { httpEquiv: 'Content-Security-Policy', content: "${text}" }))`;
const obstacles = {
  'no shared workers': 'delete window.SharedWorker',
  'a Content Security Policy': policy("worker-src 'self'"),
  'Trusted Types': policy("require-trusted-types-for 'script'"),
};
for (const [name, prelude] of Object.entries(obstacles)) {
  test(`with ${name}, the page refreshes by itself`, async ({ site, api, signIn }) => {
    site.prelude = prelude;
    const [tab] = await signIn();
    const request = tab.page.waitForRequest('**/api/refresh');
    expect([await tab.refresh(), await tab.post(), api.refreshes]).toEqual(['ok', 'alice', 1]);
    await request;
  });
}

test('a policy that allows blob: workers is enough', async ({ site, api, signIn, open }) => {
  site.prelude = policy("worker-src blob:; connect-src 'self'");
  const [tab] = await signIn();
  (await closeInMidRefresh(api, tab))();
  const next = await open();
  expect([await next.refresh(), api.reuses]).toEqual(['ok', 0]);
});

test(
  'refreshes work in every engine, with or without a worker',
  { tag: ['@firefox', '@webkit'] },
  async ({ api, signIn }) => {
    const tabs = await signIn(2);
    for (const tab of [...tabs, ...tabs]) expect(await tab.refresh()).toBe('ok');
    expect([await tabs[0].post(), api.reuses]).toEqual(['alice', 0]);
  },
);
