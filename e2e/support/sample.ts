import { expect, test } from '@playwright/test';
import { startDemoApi } from '../../projects/demo-api/src/server.ts';
import { settingsFrom } from '../../projects/demo-api/src/settings.ts';

/** Serves the sample app for the tests of a file. Each starts with no notes, and may log no error. */
export function useSample() {
  const sample = {
    api: undefined as any,
    problems: [] as string[],
    setLifetime: (seconds) =>
      sample.api.database.query(
        'update auth.settings set access_lifetime = $1',
        `${seconds} seconds`,
      ),
    savedNotes: async () =>
      (await sample.api.database.query('select text from notes')).map(({ text }) => text),
  };
  test.beforeAll(async () => {
    const settings = settingsFrom({ PORT: '0', GRACE_SECONDS: '0' });
    sample.api = await startDemoApi({ ...settings, appFolder: 'dist/sample/browser' });
  });
  test.afterAll(() => sample.api.close());
  test.beforeEach(async ({ context }) => {
    await sample.api.database.exec(`delete from notes; delete from auth.failed_sign_ins;
      delete from auth.users where email = 'new@example.com'`);
    await sample.setLifetime(300);
    sample.problems = [];
    context.on('weberror', (error) => sample.problems.push(error.error().message));
  });
  test.afterEach(() => expect(sample.problems).toEqual([]));
  return sample;
}

export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();

export async function signIn({ api }, page, role = 'user', path = '/') {
  await page.goto(api.url + path);
  await press(page, `${role}@example.com`);
  await press(page, 'Sign in');
  await expect(page.getByRole('navigation')).toBeVisible();
}

/** Gives each request of the page the latency of a phone's network. */
export async function slowDown(page, latency = 150) {
  const devTools = await page.context().newCDPSession(page);
  await devTools.send('Network.enable');
  const conditions = { offline: false, latency, downloadThroughput: -1, uploadThroughput: -1 };
  await devTools.send('Network.emulateNetworkConditions', conditions);
}

export async function addNote(page, text) {
  await page.getByLabel('New note').fill(text);
  await page.keyboard.press('Enter');
  // After the next render, the field is read-only until the note is saved, and `fill` waits for that.
  await page.evaluate('new Promise(requestAnimationFrame)');
}
