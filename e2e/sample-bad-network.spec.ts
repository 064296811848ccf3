import { expect, test } from '@playwright/test';
import { addNote, press, signIn, slowDown, useSample } from './support/sample.ts';

const sample = useSample();

const isSave = (route) => route.request().postData()?.includes('AddNote');
const isDelete = (route) => route.request().postData()?.includes('DeleteNote');
const loseReply = (route) => route.fetch().then(() => route.abort());
const texts = (page) => page.getByRole('listitem').locator('span');

async function openNotes(page) {
  await signIn(sample, page);
  await expect(page.getByText('No notes yet.')).toBeVisible();
}

test('a save that hangs is shown, and keeps its text through a reload', async ({ page }) => {
  await openNotes(page);
  // To remove the route would let the first save through.
  let isHanging = true;
  await page.route('**/graphql', (route) => (isHanging && isSave(route)) || route.fallback());
  await addNote(page, 'Slow');
  await expect(page.getByRole('main').getByRole('status')).toHaveText('Saving…');
  await expect(page.getByLabel('New note')).toHaveValue('Slow');
  await page.reload();
  await expect(page.getByLabel('New note')).toHaveValue('Slow');
  isHanging = false;
  await press(page, 'Add');
  await expect(texts(page)).toHaveText(['Slow']);
  await expect(page.getByLabel('New note')).toHaveValue('');
});

test('an unsaved note does not outlast its user', async ({ page }) => {
  await openNotes(page);
  await page.route('**/graphql', (route) => (isSave(route) ? route.abort() : route.fallback()));
  await addNote(page, 'Private');
  await expect(page.getByRole('alert')).toContainText('could not be reached');
  await expect(page.getByLabel('New note')).toHaveValue('Private');
  await press(page, 'Sign out');
  await expect(page.getByRole('heading', { name: 'Sign in' })).toBeVisible();
  expect(await page.evaluate('JSON.stringify(sessionStorage)')).not.toContain('Private');
});

test('the list follows a save and a delete while the subscription is down', async ({ page }) => {
  await page.routeWebSocket('**/graphql', () => undefined);
  await openNotes(page);
  await addNote(page, 'First');
  await addNote(page, 'Second');
  await expect(texts(page)).toHaveText(['Second', 'First']);
  await press(page, 'Delete First');
  await expect(texts(page)).toHaveText(['Second']);
});

test('a save whose reply is lost can be sent again, and makes one note', async ({ page }) => {
  await page.routeWebSocket('**/graphql', () => undefined);
  await openNotes(page);
  await page.route('**/graphql', loseReply, { times: 1 });
  await addNote(page, 'Once');
  await expect(page.getByRole('alert')).toContainText('could not be reached');
  await press(page, 'Add');
  await expect(page.getByLabel('New note')).toHaveValue('');
  expect(await sample.savedNotes()).toEqual(['Once']);
  await addNote(page, 'Once');
  await expect(texts(page)).toHaveText(['Once', 'Once']);
});

test('a save whose reply is lost is done once the note is in the list', async ({ page }) => {
  await openNotes(page);
  await page.route('**/graphql', loseReply, { times: 1 });
  await Promise.all([page.waitForEvent('requestfailed'), addNote(page, 'Once')]);
  await expect(texts(page)).toHaveText(['Once']);
  await expect(page.getByLabel('New note')).toHaveValue('');
  await expect(page.getByRole('alert')).toHaveCount(0);
  await page.reload();
  await expect(texts(page)).toHaveText(['Once']);
  await expect(page.getByLabel('New note')).toHaveValue('');
  await addNote(page, 'Once');
  await expect(texts(page)).toHaveText(['Once', 'Once']);
});

test('an older note with the same text is not taken for the save', async ({ page }) => {
  await openNotes(page);
  await addNote(page, 'Milk');
  await expect(page.getByLabel('New note')).toHaveValue('');
  await page.route('**/graphql', (route) => route.abort(), { times: 1 });
  await addNote(page, 'Milk');
  await expect(page.getByRole('alert')).toContainText('could not be reached');
  await page.reload();
  await expect(texts(page)).toHaveText(['Milk']);
  await expect(page.getByLabel('New note')).toHaveValue('Milk');
});

test('text that is cleared after a failed save stays away', async ({ page }) => {
  await openNotes(page);
  await page.route('**/graphql', (route) => route.abort(), { times: 1 });
  await addNote(page, 'Never mind');
  await expect(page.getByRole('alert')).toContainText('could not be reached');
  await page.getByLabel('New note').clear();
  await expect(page.getByRole('alert')).toHaveCount(0);
  await page.reload();
  await expect(page.getByText('No notes yet.')).toBeVisible();
  await expect(page.getByLabel('New note')).toHaveValue('');
});

test('a delete whose reply is lost is done once the note has left the list', async ({ page }) => {
  await openNotes(page);
  await addNote(page, 'Goes');
  await expect(page.getByLabel('New note')).toHaveValue('');
  await page.route('**/graphql', loseReply, { times: 1 });
  await Promise.all([page.waitForEvent('requestfailed'), press(page, 'Delete Goes')]);
  await expect(page.getByText('No notes yet.')).toBeVisible();
  await expect(page.getByRole('alert')).toHaveCount(0);
});

test('a save and a delete that hang say so, give up, and can be tried again', async ({ page }) => {
  await page.clock.install();
  await openNotes(page);
  await addNote(page, 'Old');
  await expect(page.getByLabel('New note')).toHaveValue('');
  let isHanging = true;
  const hanging = [];
  await page.route('**/graphql', (route) =>
    isHanging && (isSave(route) || isDelete(route)) ? hanging.push(route) : route.fallback(),
  );
  await addNote(page, 'New');
  await press(page, 'Delete Old');
  await expect(page.getByRole('listitem')).toContainText('Deleting…');
  await expect.poll(() => hanging.length).toBe(2);
  await page.clock.runFor(10_000);
  await expect(page.getByRole('alert')).toHaveText([/not be reached/, /not be reached/]);
  await expect(page.getByText(/Saving…|Deleting…/)).toHaveCount(0);
  await expect(page.getByLabel('New note')).toBeEditable();
  isHanging = false;
  await press(page, 'Add');
  await expect(texts(page)).toHaveText(['New', 'Old']);
  await press(page, 'Delete Old');
  await expect(texts(page)).toHaveText(['New']);
});

test('a save waits at the dialog for longer than it would for the network', async ({ page }) => {
  await page.clock.install();
  await openNotes(page);
  await sample.api.database.exec('delete from auth.sessions');
  await addNote(page, 'Patient');
  await expect(page.getByRole('dialog')).toBeVisible();
  await page.clock.runFor(15_000);
  await expect(page.getByText('Saving…')).toBeAttached();
  await page.getByLabel('Password').fill('user-demo');
  await page.keyboard.press('Enter');
  await expect(texts(page)).toHaveText(['Patient']);
});

test('Delete leaves a long list where it is', async ({ page }) => {
  await sample.api.database.exec(`insert into notes (user_id, text)
    select id, 'Note ' || n from auth.users, generate_series(1, 60) n order by n`);
  await signIn(sample, page);
  await slowDown(page);
  const button = page.getByRole('button', { name: 'Delete Note 30', exact: true });
  await button.hover();
  const scrolled = await page.evaluate('scrollY');
  expect(scrolled).toBeGreaterThan(0);
  await button.dblclick();
  await expect(texts(page)).toHaveCount(59);
  expect(await page.evaluate('scrollY')).toBe(scrolled);
});

test('a double click on Delete removes one note', async ({ page }) => {
  await openNotes(page);
  await addNote(page, 'Stays');
  await addNote(page, 'Goes');
  await expect(texts(page)).toHaveCount(2);
  await page.getByRole('button', { name: 'Delete Goes' }).hover();
  for (const clickCount of [1, 2]) {
    await page.mouse.down({ clickCount });
    await page.mouse.up({ clickCount });
    await expect(page.getByText('Goes')).toBeHidden();
  }
  await addNote(page, 'Later');
  await expect(texts(page)).toHaveText(['Later', 'Stays']);
});

test('the pause after a failed refresh says how long to wait, until it is over', async ({
  page,
}) => {
  await page.clock.install();
  await openNotes(page);
  await addNote(page, 'Old');
  await expect(page.getByLabel('New note')).toHaveValue('');
  await page.route('**/refresh', (route) => route.fulfill({ status: 503 }));
  await page.clock.fastForward('06:00');
  await addNote(page, 'Later');
  await press(page, 'Delete Old');
  await expect(page.getByRole('alert')).toHaveText([/Wait up to 30 s/, /Wait up to 30 s/]);
  await page.unrouteAll();
  await page.clock.fastForward(30_000);
  await page.getByRole('button', { name: '1. Expire' }).click();
  await expect(page.getByRole('alert')).toHaveText([/server is back/, /server is back/]);
  await press(page, 'Add');
  await expect(texts(page)).toHaveText(['Later', 'Old']);
});

for (const [what, url] of [
  ['data', '**/graphql'],
  ['code', '**/chunk-*.js'],
]) {
  test(`the admin page says that it cannot get its ${what}, and tries again`, async ({ page }) => {
    await signIn(sample, page, 'admin', '/profile');
    await page.route(url, (route) => route.abort());
    await page.getByRole('link', { name: 'Admin' }).click();
    await expect(page.getByRole('alert')).toContainText(/could not be (reached|loaded)/);
    await page.unrouteAll();
    await press(page, 'Try again');
    await expect(page.getByRole('row')).toHaveCount(3);
  });
}

test('a save goes on while the user is on another page, and a late failure is no news', async ({
  page,
}) => {
  await openNotes(page);
  const saves = [];
  await page.route('**/graphql', (route) => (isSave(route) ? saves.push(route) : route.fallback()));
  await addNote(page, 'Slow');
  await page.getByRole('link', { name: 'Profile' }).click();
  await page.getByRole('link', { name: 'Notes' }).click();
  await expect(page.getByText('Saving…')).toBeVisible();
  await press(page, 'Add');
  await expect.poll(() => saves.length).toBe(2);
  await saves[1].fallback();
  await expect(page.getByLabel('New note')).toHaveValue('');
  await saves[0].abort();
  await press(page, 'Delete Slow');
  await expect(page.getByText('No notes yet.')).toBeVisible();
  await expect(page.getByRole('main').getByRole('alert')).toHaveCount(0);
});
