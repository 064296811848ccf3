import { expect, test } from '@playwright/test';
import { startDemoApi } from '../projects/demo-api/src/server.ts';
import { settingsFrom } from '../projects/demo-api/src/settings.ts';

let api;
let problems;

const setLifetime = (seconds) =>
  api.database.query('update auth.settings set access_lifetime = $1', `${seconds} seconds`);
const log = (page) => page.getByRole('log');
const press = (page, name) => page.getByRole('button', { name, exact: true }).click();

async function signIn(page, role = 'user', path = '/') {
  await page.goto(api.url + path);
  await press(page, `${role}@example.com`);
  await press(page, 'Sign in');
  await expect(page.getByRole('navigation')).toBeVisible();
}

async function addNote(page, text) {
  await page.getByLabel('New note').fill(text);
  await page.keyboard.press('Enter');
}

test.beforeAll(async () => {
  const settings = settingsFrom({ PORT: '0', GRACE_SECONDS: '0' });
  api = await startDemoApi({ ...settings, appFolder: 'dist/sample/browser' });
});
test.afterAll(() => api.close());
test.beforeEach(async ({ context }) => {
  await api.database.exec('delete from notes; delete from auth.failed_sign_ins');
  await setLifetime(300);
  problems = [];
  context.on('weberror', (error) => problems.push(error.error().message));
});
test.afterEach(() => expect(problems).toEqual([]));

test('a person signs in, works in two tabs past several expiries, reloads and signs out', async ({
  page,
  context,
}) => {
  await setLifetime(4);
  context.on('response', (reply) => reply.status() >= 400 && problems.push(reply.url()));
  await signIn(page);
  const other = await context.newPage();
  await other.goto(api.url);
  let sockets = 0;
  other.on('websocket', () => sockets++);
  await expect(other.getByText('No notes yet.')).toBeVisible();
  for (let round = 1; round <= 3; round++) {
    const before = sockets;
    await expect.poll(() => sockets).toBeGreaterThan(before);
    await addNote(page, `<b>Note ${round}</b>`);
    await expect(other.getByText(`<b>Note ${round}</b>`)).toBeVisible();
  }
  await expect(log(page)).toContainText('Token refreshed');
  await press(other, 'Delete <b>Note 1</b>');
  await expect(page.getByRole('listitem')).toHaveCount(2);
  expect(
    await page.evaluate('JSON.stringify([localStorage, sessionStorage, document.cookie])'),
  ).not.toMatch(/eyJ|token/i);

  await page.reload();
  await expect(page.getByRole('listitem')).toHaveCount(2);
  await press(page, 'Sign out');
  await expect(other.getByText('You have signed out.')).toBeVisible();
  await expect.poll(() => context.cookies()).toEqual([]);
  await page.reload();
  await expect(page.getByRole('heading', { name: 'Sign in' })).toBeVisible();
});

test('the login works by keyboard, explains errors and returns to the wanted page', async ({
  page,
}) => {
  await page.goto(`${api.url}/profile`);
  await expect(page).toHaveURL(/login\?returnUrl=%2Fprofile/);
  const { keyboard } = page;
  await keyboard.press('Tab');
  await keyboard.press('Enter');
  await expect(page.getByRole('alert')).toHaveText('Enter your e-mail address and password.');
  await keyboard.type('user@example.com');
  await keyboard.press('Tab');
  await keyboard.type('user-');
  await keyboard.press('Enter');
  await expect(page.getByRole('alert')).toHaveText('Wrong e-mail address or password.');
  await keyboard.type('demo');
  for (const key of ['Tab', 'Space', 'Tab', 'Enter']) await keyboard.press(key);
  await expect(page.getByRole('definition')).toContainText(['user@example.com', 'user', 'Yes']);
});

test('the admin page is for admins, and the next user sees nothing of the last', async ({
  page,
}) => {
  await signIn(page, 'user', '/admin');
  await expect(page.getByRole('heading', { name: 'No access' })).toBeVisible();
  await page.getByRole('link', { name: 'Back to the notes' }).click();
  await addNote(page, 'Private');
  await expect(page.getByRole('listitem')).toContainText('Private');
  await press(page, 'Sign out');
  await press(page, 'admin@example.com');
  await press(page, 'Sign in');
  await expect(page.getByText('No notes yet.')).toBeVisible();
  await page.getByRole('link', { name: 'Admin' }).click();
  await expect(page.getByRole('row')).toHaveCount(3);
});

test('the session panel voids a token, fires 50 requests and revokes the session', async ({
  page,
}) => {
  await signIn(page, 'user', '/profile');
  await expect(page.getByRole('definition').first()).toBeVisible();
  await press(page, 'Void access token');
  await expect(log(page)).toContainText('voided');
  await press(page, 'Fire 50 requests at once');
  await expect(log(page)).toContainText('50 of 50 succeeded, refreshes: 1');
  await press(page, 'Revoke session');
  await expect(log(page)).toContainText('revoked');
  await press(page, 'Fire 50 requests at once');
  await expect(page.getByText('The server has ended your session.')).toBeVisible();
});

test('a note that cannot be saved is not lost', async ({ page, context }) => {
  await signIn(page);
  await expect(page.getByText('No notes yet.')).toBeVisible();
  await context.setOffline(true);
  await addNote(page, 'Keep me');
  await expect(page.getByRole('alert')).toContainText('could not be reached');
  await expect(page.getByLabel('New note')).toHaveValue('Keep me');
});

test('a sign-out that cannot reach the server holds, and is delivered later', async ({
  page,
  context,
}) => {
  await signIn(page);
  await context.route('**/logout', (route) => route.abort());
  await press(page, 'Sign out');
  await page.reload();
  await expect(page.getByRole('heading', { name: 'Sign in' })).toBeVisible();
  expect(await context.cookies()).toHaveLength(1);
  await context.unrouteAll();
  await page.reload();
  await expect.poll(() => context.cookies()).toEqual([]);
});

test('an idle user is warned, may stay, and is told why they were signed out', async ({ page }) => {
  await page.clock.install();
  await signIn(page, 'user', '/profile');
  await page.clock.fastForward('14:10');
  await press(page, 'Stay signed in');
  await expect(page.getByRole('alertdialog')).toBeHidden();
  await page.clock.fastForward('14:10');
  await expect(page.getByRole('alertdialog')).toContainText(/signed out in \d+ s/);
  await page.clock.fastForward('01:00');
  await expect(page.getByText('because you were away')).toBeVisible();
  await expect(page.getByRole('alertdialog')).toBeHidden();
});

test('every page fits a phone', async ({ page }) => {
  await page.setViewportSize({ width: 340, height: 700 });
  await signIn(page, 'admin');
  await addNote(page, 'x'.repeat(200));
  await page.getByText('Claims', { exact: true }).click();
  for (const name of ['Notes', 'Profile', 'Admin']) {
    await page.getByRole('link', { name }).click();
    await expect(page.getByRole('main')).toContainText(
      name === 'Notes' ? 'xxx' : 'admin@example.com',
    );
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(340);
  }
});
