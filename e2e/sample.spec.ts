import { expect, test } from '@playwright/test';
import { addNote, press, signIn, slowDown, useSample } from './support/sample.ts';

const sample = useSample();

const log = (page) => page.getByRole('log');
const serverCookies = async (context) => (await context.cookies()).filter((each) => each.httpOnly);

async function enter(page, email, password) {
  await page.getByLabel('E-mail address').fill(email);
  await page.getByLabel('Password').fill(password);
  await page.keyboard.press('Enter');
}

async function signInRemembered(page, path = '/') {
  await page.goto(sample.api.url + path);
  await page.getByLabel('Remember me').check();
  await enter(page, 'user@example.com', 'user-demo');
  await expect(page.getByText('remembers you')).toBeVisible();
}

/** Has the server end the session, and the page find that out with the focus left where it is. */
async function loseSession(page) {
  await sample.api.database.exec('delete from auth.sessions');
  await page.getByRole('button', { name: '1. Expire' }).dispatchEvent('click');
  await expect(page.getByRole('dialog').getByLabel('Password')).toBeFocused();
}

/** Writes half a note, has the server end the session, and then adds the note. */
async function addNoteAfterRevoking(page) {
  await signIn(sample, page);
  await expect(page.getByText('No notes yet.')).toBeVisible();
  await page.getByLabel('New note').fill('Half a');
  await sample.api.database.exec('delete from auth.sessions');
  await page.getByLabel('New note').press('End');
  await page.keyboard.type(' note');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('dialog', { name: 'Sign in again' })).toBeVisible();
}

test('a person signs in, works in two tabs past several expiries, reloads and signs out', async ({
  page,
  context,
}) => {
  await sample.setLifetime(4);
  context.on('response', (reply) => reply.status() >= 400 && sample.problems.push(reply.url()));
  await signIn(sample, page);
  const other = await context.newPage();
  await other.goto(sample.api.url);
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
  await expect.poll(() => serverCookies(context)).toEqual([]);
  await page.reload();
  await expect(page.getByRole('heading', { name: 'Sign in' })).toBeVisible();
});

test('the login works by keyboard, explains errors and returns to the wanted page', async ({
  page,
}) => {
  await page.goto(`${sample.api.url}/profile`);
  await expect(page).toHaveURL(/login\?returnUrl=%2Fprofile/);
  const { keyboard } = page;
  for (const key of ['Tab', 'Tab', 'Enter']) await keyboard.press(key);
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

test('after a sign-out the next user starts at home, in every tab', async ({ page, context }) => {
  await signIn(sample, page, 'user', '/profile?q=private');
  const other = await context.newPage();
  await other.goto(`${sample.api.url}/profile`);
  await expect(other.getByRole('definition').first()).toBeVisible();
  await press(page, 'Sign out');
  for (const tab of [page, other]) await expect(tab).toHaveURL(`${sample.api.url}/login`);
  await press(page, 'admin@example.com');
  await press(page, 'Sign in');
  for (const tab of [page, other]) await expect(tab).toHaveURL(`${sample.api.url}/notes`);
});

test('the admin page is for admins, and the next user sees nothing of the last', async ({
  page,
}) => {
  await signIn(sample, page, 'user', '/admin');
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

test('each step of the tour is one click, and says what happened', async ({ page, context }) => {
  await signIn(sample, page);
  const panel = page.getByRole('complementary');
  const step = (number) => panel.getByRole('button', { name: `${number}.` }).click();
  await step(1);
  await expect(panel).toContainText('50 of 50 succeeded, with 1 refresh.');
  const [other] = await Promise.all([context.waitForEvent('page'), step(2)]);
  await expect(panel).toContainText('has shared its new token with this tab');
  await expect(other.getByText('No notes yet.')).toBeVisible();
  await other.close();
  await step(3);
  await expect(panel).toContainText(
    'The request failed, and you stayed signed in. The next one worked.',
  );
  await step(4);
  await page.getByRole('dialog').getByLabel('Password').fill('user-demo');
  await page.keyboard.press('Enter');
  await expect(panel).toContainText('The draft stayed, and the waiting request went.');
  await expect(page.getByLabel('New note')).toHaveValue('Half a thought');
  await expect(log(page)).toContainText('Signed in again');
});

test("the keyboard's focus outlasts sign-in, Delete and sign-out", async ({ page }) => {
  await signIn(sample, page);
  await expect(page.getByRole('heading', { name: 'Notes' })).toBeFocused();
  await addNote(page, 'Gone');
  await press(page, 'Delete Gone');
  await expect(page.getByText('No notes yet.')).toBeVisible();
  await expect(page.getByLabel('New note')).toBeFocused();
  await press(page, 'Sign out');
  await expect(page.getByRole('heading', { name: 'Sign in' })).toBeFocused();
});

test('a remembered user is not signed out for being away', async ({ page }) => {
  await page.clock.install();
  await signInRemembered(page, '/profile');
  await expect(page.getByRole('definition').first()).toBeVisible();
  await page.clock.fastForward('20:00');
  await page.getByRole('link', { name: 'Notes' }).click();
  await expect(page.getByText('No notes yet.')).toBeVisible();
});

test('a browser that an earlier sample has remembered stays signed in', async ({ page }) => {
  await signInRemembered(page);
  // That sample had no idle timeout for such a user, so the last input on record can be old.
  await page.addInitScript(`localStorage['sample.isRemembered'] = 'true';
    localStorage['ngx-jwt-session:last-input'] = Date.now() - 86_400_000`);
  await page.reload();
  await addNote(page, 'Still here');
  await expect.poll(sample.savedNotes).toEqual(['Still here']);
});

test('"Remember me" loads no page again, and leads to "No access" too', async ({ page }) => {
  await slowDown(page);
  let loads = 0;
  page.on('domcontentloaded', () => loads++);
  await signInRemembered(page, '/admin');
  await expect(page.getByRole('heading', { name: 'No access' })).toBeVisible();
  expect(loads).toBe(1);
});

test('"No access" stays through a reload', async ({ page }) => {
  await signIn(sample, page, 'user', '/admin');
  await expect(page.getByRole('heading', { name: 'No access' })).toBeVisible();
  await slowDown(page);
  await page.reload();
  await expect(page.getByRole('banner')).toContainText('user@example.com');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('No access');
});

test('a draft stays when its user signs in again in another tab, to be remembered', async ({
  page,
  context,
}) => {
  await signIn(sample, page);
  await page.getByLabel('New note').fill('Half a');
  await loseSession(page);
  await signInRemembered(await context.newPage());
  await expect(page.getByText('remembers you')).toBeVisible();
  await expect(page.getByRole('dialog')).toBeHidden();
  await expect(page.getByLabel('New note')).toHaveValue('Half a');
});

for (const [role, isRemembered] of [
  ['user', true],
  ['admin', false],
] as const) {
  test(`"Remember me" ${isRemembered ? 'holds for its own' : 'is not passed to another'} user at the dialog`, async ({
    page,
    context,
  }) => {
    await signInRemembered(page, '/profile');
    await loseSession(page);
    await enter(page, `${role}@example.com`, `${role}-demo`);
    await expect(page.getByRole('dialog')).toBeHidden();
    await expect(page.getByRole('definition')).toContainText([
      `${role}@example.com`,
      isRemembered ? 'Yes' : 'No',
    ]);
    const [{ expires }] = await serverCookies(context);
    expect(expires > 0).toBe(isRemembered);
  });
}

test('typing goes on where it was, after each of the dialogs', async ({ page }) => {
  await page.clock.install();
  await signIn(sample, page);
  const { keyboard } = page;
  await page.getByLabel('New note').click();
  await keyboard.type('milk!');
  await keyboard.press('ArrowLeft');
  await loseSession(page);
  await keyboard.type('user-demo');
  await keyboard.press('Enter');
  await expect(page.getByRole('dialog')).toBeHidden();
  await keyboard.type(', eggs');
  await expect(page.getByLabel('New note')).toHaveValue('milk, eggs!');

  await page.clock.fastForward('14:10');
  await page.getByText('Are you still there?').click();
  await expect(page.getByRole('alertdialog')).toBeHidden();
  await keyboard.type(', tea');
  await expect(page.getByLabel('New note')).toHaveValue('milk, eggs, tea!');
});

test("sign-up shows the server's objections, and ends on the wanted page", async ({ page }) => {
  await page.goto(`${sample.api.url}/profile`);
  await page.getByRole('link', { name: 'Create an account' }).click();
  await expect(page.getByRole('heading', { name: 'Create an account' })).toBeVisible();
  for (const [email, password, message] of [
    ['nobody', 'right-horse', 'must look like name@example.com'],
    ['new@example.com', '1234', 'The password is too short'],
    ['user@example.com', 'right-horse', 'already has an account'],
  ]) {
    await enter(page, email, password);
    await expect(page.getByRole('alert')).toContainText(message);
  }
  await enter(page, 'new@example.com', 'right-horse');
  await expect(page.getByRole('definition')).toHaveText(['new@example.com', 'user', 'No']);
  await expect(page.getByRole('banner')).toContainText('new@example.com');
});

test("the login shows the server's words for bad input and for too many attempts", async ({
  page,
}) => {
  await page.goto(sample.api.url);
  await enter(page, 'user@example.com', 'x'.repeat(73));
  await expect(page.getByRole('alert')).toContainText('The password is too long');
  for (let attempt = 0; attempt < 5; attempt++) {
    await page.request.post(`${sample.api.url}/api/login`, {
      data: { email: 'user@example.com', password: 'wrong' },
    });
  }
  await enter(page, 'user@example.com', 'user-demo');
  await expect(page.getByRole('alert')).toContainText('Too many failed sign-ins');
});

for (const isRemembered of [true, false]) {
  test(`closing the browser ${isRemembered ? 'keeps a remembered' : 'ends any other'} session`, async ({
    page,
    context,
  }) => {
    await page.goto(sample.api.url);
    await page.getByLabel('Remember me').setChecked(isRemembered);
    await enter(page, 'user@example.com', 'user-demo');
    await expect(page.getByText(isRemembered ? 'remembers you' : 'After 15 minutes')).toBeVisible();
    await expect(page.getByText('No notes yet.')).toBeVisible();
    await page.close();
    // A browser that closes drops the cookies that have no expiry.
    for (const { name, expires } of await context.cookies()) {
      if (expires < 0) await context.clearCookies({ name });
    }
    const reopened = await context.newPage();
    await reopened.goto(sample.api.url);
    await expect(reopened.getByRole('heading', { level: 1 })).toHaveText(
      isRemembered ? 'Notes' : 'Sign in',
    );
    // Nothing was refused: the library knew that this session was not to last.
    await expect(reopened.getByText('The server has ended your session.')).toBeHidden();
    await expect(log(reopened)).not.toContainText('refused');
  });
}

test('a note outlives its session: sign in again by keyboard, and it is saved once', async ({
  page,
}) => {
  await addNoteAfterRevoking(page);
  const dialog = page.getByRole('dialog');
  expect(await dialog.evaluate((element) => element.matches(':modal'))).toBe(true);
  await expect(dialog.getByLabel('Password')).toBeFocused();
  await page.keyboard.type('user-');
  await page.keyboard.press('Enter');
  await expect(dialog.getByRole('alert')).toHaveText('Wrong e-mail address or password.');
  expect(await sample.savedNotes()).toEqual([]);
  await page.keyboard.type('demo');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('listitem')).toContainText('Half a note');
  await expect(page.getByLabel('New note')).toBeFocused();
  await addNote(page, 'Next');
  await expect(page.getByRole('listitem')).toHaveCount(2);
  expect((await sample.savedNotes()).sort()).toEqual(['Half a note', 'Next']);
});

test('another user who signs in at the dialog gets nothing of the waiting note', async ({
  page,
}) => {
  await addNoteAfterRevoking(page);
  await enter(page, 'admin@example.com', 'admin-demo');
  await expect(page.getByRole('banner')).toContainText('admin@example.com');
  await expect(page.getByRole('dialog')).toBeHidden();
  await expect(page.getByText('No notes yet.')).toBeVisible();
  await expect(page.getByLabel('New note')).toHaveValue('');
  expect(await sample.savedNotes()).toEqual([]);
});

test('the dialog names its time limit, and Escape asks before it drops the note', async ({
  page,
}) => {
  await addNoteAfterRevoking(page);
  const dialog = page.getByRole('dialog');
  await expect(dialog).toContainText('within five minutes');
  for (let presses = 0; presses < 3; presses++) await page.keyboard.press('Escape');
  await expect(dialog.getByRole('alert')).toContainText('Do you want to leave?');
  await press(page, 'Leave without saving');
  await expect(page.getByText('The server has ended your session.')).toBeVisible();
  expect(await sample.savedNotes()).toEqual([]);
});

test('"No access" and the list of events go with their user', async ({ page }) => {
  await signIn(sample, page, 'user', '/admin');
  await expect(page.getByRole('heading', { name: 'No access' })).toBeVisible();
  await press(page, 'Sign out');
  await expect(page).toHaveURL(`${sample.api.url}/login`);
  await expect(log(page).locator('p')).toHaveText([/Signed out/]);
  await press(page, 'admin@example.com');
  await press(page, 'Sign in');
  await expect(log(page).locator('p')).toHaveText([/Signed in/]);
});

test('a sign-out that cannot reach the server holds, and is delivered later', async ({
  page,
  context,
}) => {
  await signIn(sample, page);
  await context.route('**/logout', (route) => route.abort());
  await press(page, 'Sign out');
  await page.reload();
  await expect(page.getByRole('heading', { name: 'Sign in' })).toBeVisible();
  expect(await serverCookies(context)).toHaveLength(1);
  await context.unrouteAll();
  await page.reload();
  await expect.poll(() => serverCookies(context)).toEqual([]);
});

test('an idle user is warned, may stay, and is told why they were signed out', async ({ page }) => {
  await page.clock.install();
  await signIn(sample, page, 'user', '/profile');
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
  await signIn(sample, page, 'admin');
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
