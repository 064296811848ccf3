import assert from 'node:assert/strict';
import { chromium, expect } from '@playwright/test';
import { findChromium, QUIET_FLAGS } from '../../scripts/find-chromium.ts';

export async function withPage(use) {
  const browser = await chromium.launch({
    executablePath: await findChromium(),
    args: QUIET_FLAGS,
  });
  try {
    await use(await browser.newPage());
  } finally {
    await browser.close();
  }
}

/** Uses the app that `api` serves, as a person would. Its tokens must last a few seconds. */
export function useApp(api) {
  return withPage(async (page) => {
    await page.goto(`${api.url}/page`);
    await explainsFailedLogins(page);
    await signIn(page, 'user-demo');
    await expect(page.getByRole('status')).toHaveText('1 loaded');
    await survivesAnExpiry(page, api);
    await replaysARejection(page, api);
  });
}

async function signIn(page, password) {
  await page.getByLabel('E-mail').fill('user@example.com');
  await page.getByLabel('Password').fill(password);
  await page.getByRole('button', { name: 'Sign in' }).click();
}

async function load(page, count) {
  await page.getByRole('button', { name: 'Load' }).click();
  await expect(page.getByRole('status')).toHaveText(`${count} loaded`);
}

async function explainsFailedLogins(page) {
  const login = page.waitForRequest('**/api/login');
  await signIn(page, 'wrong');
  await expect(page.getByRole('alert')).toHaveText('Wrong e-mail or password.');
  assert.equal((await login).headers()['x-saw-token'], 'false');

  for (const [answer, message] of [
    [(route) => route.abort(), 'cannot be reached'],
    [(route) => route.fulfill({ status: 404 }), 'not set up correctly'],
  ]) {
    await page.route('**/api/login', answer);
    await signIn(page, 'user-demo');
    await expect(page.getByRole('alert')).toContainText(message);
    await page.unrouteAll();
  }
}

async function survivesAnExpiry(page, api) {
  const expiresAt = await page.evaluate(`JSON.parse(localStorage['ngx-jwt-session']).expiresAt`);
  // From here on, only a rejection can cause a second refresh.
  await api.database.query(`update auth.settings set access_lifetime = '1 hour'`);
  await page.waitForFunction(`Date.now() > ${expiresAt}`);
  await load(page, 2);
  assert.ok((await api.database.query('select 1 from auth.refresh_tokens')).length > 1);
}

async function replaysARejection(page, api) {
  const replies = [];
  page.on('response', (reply) => {
    if (!reply.url().endsWith('/api/profile')) return;
    replies.push([reply.status(), reply.request().headers()['x-saw-token']]);
  });
  await api.database.query('update auth.sessions set generation = generation + 1');
  await load(page, 3);
  assert.deepEqual(replies, [
    [401, 'true'],
    [200, 'true'],
  ]);
}
