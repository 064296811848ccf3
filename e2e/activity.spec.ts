import { expect, test } from './support/fixtures.ts';

const EDITOR = '<body contenteditable>Text</body>';

const editors = {
  'a frame': (html) => {
    document.body.append(Object.assign(document.createElement('iframe'), { srcdoc: html }));
  },
  'a frame that is rewritten after it has loaded': async (html) => {
    const frame = document.createElement('iframe');
    await new Promise((onload) => document.body.append(Object.assign(frame, { onload })));
    frame.contentDocument.write(html);
    frame.contentDocument.close();
  },
  'a frame in a shadow root': (html) => {
    const root = document.body.appendChild(document.createElement('div'));
    const frame = Object.assign(document.createElement('iframe'), { srcdoc: html });
    root.attachShadow({ mode: 'open' }).append(frame);
  },
};

for (const [name, addEditor] of Object.entries(editors)) {
  test(`typing in ${name} is not being idle`, async ({ site, api, signIn, context }) => {
    await context.clock.install();
    site.setup.idle = { afterMs: 100_000 };
    const [tab] = await signIn();
    await tab.page.evaluate(addEditor, EDITOR);
    await tab.page.frameLocator('iframe').getByText('Text').click();
    for (let round = 0; round < 3; round++) {
      await context.clock.fastForward(60_000);
      await tab.page.keyboard.press('a');
    }
    expect(await tab.status()).toBe('signed-in');
    await context.clock.fastForward(100_000);
    await expect.poll(tab.reason).toBe('idle');
    await expect.poll(() => api.liveUsers()).toEqual([]);
  });
}

test('exceptRemembered follows each login, in every tab', async ({ site, api, open, context }) => {
  await context.clock.install();
  site.setup.idle = { afterMs: 100_000, exceptRemembered: true };
  const tabs = [await open(), await open()];
  const each = (read) => () => Promise.all(tabs.map((tab) => tab[read]()));
  const login = async (username, persist) => {
    await tabs[0].call('login', { username, password: 'right-horse' }, { persist });
    await expect.poll(each('user')).toEqual([username, username]);
  };
  await login('alice', true);
  await context.clock.fastForward(200_000);
  await tabs[1].reload();
  expect(await each('post')()).toEqual(['alice', 'alice']);

  await login('bob', false);
  await context.clock.fastForward(60_000);
  expect(await each('post')()).toEqual(['bob', 'bob']);
  await context.clock.fastForward(40_000);
  await expect.poll(each('reason')).toEqual(['idle', 'idle']);
  await expect.poll(() => api.liveUsers()).not.toContain('bob');
});
