import { expect, test } from '@playwright/test';
import { addNote, press, signIn, useSample } from './support/sample.ts';

const sample = useSample();

const isSave = (route) => route.request().postData()?.includes('AddNote');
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
  await expect(page.getByRole('main').getByRole('status')).toHaveText(/Slow\s*Saving…/);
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
  await openNotes(page);
  await page.route('**/graphql', (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await addNote(page, 'Once');
  await expect(page.getByRole('alert')).toContainText('could not be reached');
  await press(page, 'Add');
  await expect(page.getByLabel('New note')).toHaveValue('');
  expect(await sample.savedNotes()).toEqual(['Once']);
  await addNote(page, 'Once');
  await expect(texts(page)).toHaveText(['Once', 'Once']);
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

test('the pause after a failed refresh says how long to wait', async ({ page }) => {
  await page.clock.install();
  await openNotes(page);
  await page.route('**/refresh', (route) => route.fulfill({ status: 503 }));
  await page.clock.fastForward('06:00');
  await addNote(page, 'Later');
  await expect(page.getByRole('alert')).toContainText('Wait up to 30 seconds');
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
