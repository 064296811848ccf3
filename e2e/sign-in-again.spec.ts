import { expect, test } from './support/fixtures.ts';

const fields = {
  'an input': '<input id="note">',
  'a rich-text editor': '<div id="note" contenteditable></div>',
};

/** Each opens the manual's dialog, and gets it closed again. */
const interruptions = {
  async 'a login'(tab, api) {
    api.voidAccessTokens();
    api.fault('/api/refresh', (response) => response.sendStatus(401));
    api.fault('/api/login', (response) => response.json(api.issue('alice')));
    await tab.page.evaluate('void app.post()');
    await typeAddress(tab.page);
    await tab.page.keyboard.press('Tab');
    await tab.page.keyboard.type('right-horse');
    await tab.page.keyboard.press('Enter');
  },
  async Escape({ page }) {
    await page.evaluate('void app.askForLogin()');
    await typeAddress(page);
    await page.keyboard.press('Escape');
  },
};

async function typeAddress(page) {
  await page.waitForFunction(`document.activeElement.name === 'email'`);
  await page.keyboard.type('alice@example.com');
}

for (const [field, html] of Object.entries(fields)) {
  for (const [end, interrupt] of Object.entries(interruptions)) {
    test(
      `typing goes on in ${field} after ${end} closes the dialog for signing in again`,
      { tag: end === 'a login' ? '@firefox' : [] },
      async ({ site, api, signIn }) => {
        site.setup.recipe = 'signInAgain';
        const [tab] = await signIn();
        const { page } = tab;
        await tab.go('/draft');
        await page.evaluate(`document.body.insertAdjacentHTML('afterbegin', '${html}')`);
        await page.click('#note');
        await page.keyboard.type('milk!');
        await page.keyboard.press('ArrowLeft');
        await interrupt(tab, api);
        await page.waitForFunction(`!document.querySelector('dialog[open], dialog form')`);
        await page.keyboard.type(' and eggs');
        expect(await page.evaluate('note.value ?? note.textContent')).toBe('milk and eggs!');
      },
    );
  }
}
