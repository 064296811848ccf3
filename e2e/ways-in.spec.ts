import { expect, tabOf, test } from './support/fixtures.ts';
import { servePasskeys } from './support/passkey-routes.ts';

async function submit(page, fields, button) {
  for (const [label, value] of Object.entries(fields)) await page.getByLabel(label).fill(value);
  await page.getByRole('button', { name: button }).click();
}

test('the login page tells a wrong password, an outage and a wrong set-up apart', async ({
  api,
  open,
}) => {
  const tab = await open({ recipe: 'loginPage' }, '/private');
  const fields = { 'E-mail': 'alice@example.com', Password: 'right-horse' };
  for (const [status, message] of [
    [401, 'Wrong e-mail or password'],
    [503, 'cannot be reached'],
    [404, 'not set up correctly'],
  ] as const) {
    api.fault('/api/login', (response) => response.sendStatus(status));
    await submit(tab.page, fields, 'Sign in');
    await expect(tab.page.getByRole('alert')).toContainText(message);
  }
  await submit(tab.page, fields, 'Sign in');
  await expect.poll(tab.url).toBe('/private');
});

test('the dialog for signing in again takes the focus, lets a save go on, and can be cancelled', async ({
  site,
  api,
  signIn,
  open,
}) => {
  site.setup.recipe = 'signInAgain';
  await signIn();
  const tab = await open({}, '/draft');
  const refuse = (response) => response.sendStatus(401);
  const saveWithLostSession = () => {
    api.voidAccessTokens();
    api.fault('/api/refresh', refuse);
    return tab.post();
  };
  await expect.poll(tab.url).toBe('/draft');
  const save = saveWithLostSession();
  await expect(tab.page.getByLabel('E-mail')).toBeFocused();
  api.fault('/api/login', refuse, (response) => response.json(api.issue('alice')));
  const fields = { 'E-mail': 'alice@example.com', Password: 'right-horse' };
  await submit(tab.page, fields, 'Sign in');
  await expect(tab.page.getByRole('alert')).toContainText('Wrong e-mail or password');
  await submit(tab.page, fields, 'Sign in');
  expect(await save).toBe('alice');
  await expect(tab.page.getByRole('dialog')).toBeHidden();

  const lostSave = saveWithLostSession();
  await tab.page.getByRole('button', { name: 'Cancel' }).click();
  expect([await lostSave, await tab.status()]).toEqual(['failed: session-expired', 'signed-out']);
});

test('sign-up shows what the server objects to, then signs in', async ({ site, api, open }) => {
  site.routes.post('/api/register', ({ body: { email } }, response) =>
    email === 'taken@example.com'
      ? response.status(409).json({ message: 'This address has an account.' })
      : response.status(201).json(api.issue(email)),
  );
  const tab = await open({ recipe: 'signUp' }, '/sign-up?returnUrl=%2Fprivate');
  const signUp = (email) =>
    submit(tab.page, { 'E-mail': email, Password: 'right-horse' }, 'Create account');
  await signUp('taken@example.com');
  await expect(tab.page.getByRole('alert')).toHaveText('This address has an account.');
  await signUp('new@example.com');
  await expect.poll(tab.url).toBe('/private');
  expect(await tab.get()).toBe('new@example.com');
});

test('the link from the sign-up page to the login page keeps the wanted page', async ({
  api,
  open,
}) => {
  const tab = await open({ recipe: 'signUp' }, '/sign-up?returnUrl=%2Fprivate');
  await tab.page.getByRole('link', { name: 'I have an account' }).click();
  await expect.poll(tab.url).toBe('/login');
  await tab.call('setTokens', api.issue('alice'));
  await tab.call('resumeNavigation');
  expect(await tab.url()).toBe('/private');
});

for (const status of [200, 401]) {
  test(`a one-time code follows a ticket that is a JWT, in a ${status}`, async ({
    site,
    api,
    open,
  }) => {
    api.fault('/api/login', (response) => {
      const ticket = site.jwt({ awaitsCode: response.req.body.email }, 60);
      response.status(status).json({ ticket });
    });
    site.routes.post('/api/login/code', ({ body: { ticket, code } }, response) => {
      const user = code === '123456' && site.verify(ticket)?.awaitsCode;
      return user ? response.json(api.issue(user)) : response.sendStatus(401);
    });
    const tab = await open({ recipe: 'oneTimeCode' }, '/private');
    await submit(tab.page, { 'E-mail': 'alice@example.com', Password: 'right-horse' }, 'Sign in');
    await submit(tab.page, { Code: '000000' }, 'Confirm');
    await expect(tab.page.getByRole('alert')).toHaveText('That is not right.');
    expect(await tab.status()).toBe('signed-out');
    await submit(tab.page, { Code: '123456' }, 'Confirm');
    await expect.poll(tab.url).toBe('/private');
    expect(await tab.get()).toBe('alice@example.com');
  });
}

test.describe('a social callback', () => {
  async function comeBack(page, site, user) {
    await page.goto(`${site.url}/api/social/callback?user=${user}`);
    return tabOf(page);
  }

  for (const [recipe, route] of [
    ['socialCallback', '/callback'],
    ['ownCallbackPage', '/signed-in'],
  ]) {
    test(`signs in from a refresh cookie at ${route}, whoever was there before`, async ({
      site,
      api,
      open,
    }) => {
      api.usesCookie = true;
      site.setup.recipe = recipe;
      site.routes.get('/api/social/callback', ({ query }, response) => {
        response.cookie('refresh', api.issue(query.user).refreshToken, { httpOnly: true });
        response.redirect(`/#${route}?returnUrl=%2Fprivate`);
      });
      const other = await open();
      const tab = await open({}, route);
      await expect
        .poll(async () => [await tab.url(), await tab.status()])
        .toEqual([route, 'signed-out']);
      const signInAs = async (user) => {
        await comeBack(tab.page, site, user);
        await expect.poll(tab.url).toBe('/private');
        expect(await tab.get()).toBe(user);
        await expect.poll(other.user).toBe(user);
      };
      await signInAs('alice');
      await signInAs('bob');
      await tab.logout();
      await signInAs('carol');
      expect(api.reuses).toBe(0);
    });
  }

  test('finds a session cookie at the start, also after a logout', async ({ site, open }) => {
    site.setup.recipe = 'socialSession';
    site.routes
      .get('/api/social/callback', ({ query }, response) => {
        response.cookie('session', query.user, { httpOnly: true }).redirect('/#/private');
      })
      .get('/api/user', ({ headers }, response) => {
        const id = /session=(\w+)/.exec(headers.cookie ?? '')?.[1];
        return id ? response.json({ id }) : response.sendStatus(401);
      })
      .post('/api/logout', (_request, response) => response.clearCookie('session').sendStatus(204));
    const tab = await open({}, '/private');
    for (const user of ['alice', 'bob']) {
      await expect.poll(tab.url).toBe('/login');
      await comeBack(tab.page, site, user);
      await expect.poll(tab.url).toBe('/private');
      expect(await tab.profile()).toEqual({ id: user });
      await tab.logout();
    }
  });
});

test('a passkey is added, and signs in while the server knows it', async ({
  site,
  api,
  open,
  context,
}) => {
  const passkeys = servePasskeys(site, api);
  const tab = await open({ recipe: 'passkey' }, '/passkey');
  const devTools = await context.newCDPSession(tab.page);
  await devTools.send('WebAuthn.enable');
  await devTools.send('WebAuthn.addVirtualAuthenticator', {
    options: {
      protocol: 'ctap2',
      transport: 'internal',
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  await tab.login();
  await submit(tab.page, {}, 'Add a passkey');
  await expect(tab.page.getByRole('status')).toHaveText('The passkey was added.');
  await tab.logout();
  await submit(tab.page, {}, 'Sign in with a passkey');
  await expect.poll(tab.url).toBe('/');
  expect(await tab.get()).toBe('alice');

  await tab.logout();
  passkeys.clear();
  await tab.go('/passkey');
  await submit(tab.page, {}, 'Sign in with a passkey');
  await expect(tab.page.getByRole('status')).toHaveText('The passkey did not sign you in.');
  expect(await tab.status()).toBe('signed-out');
});
