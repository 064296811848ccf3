import { expect, test } from '../support/fixtures.ts';
import { mountProvider } from './oidc-provider.ts';

test('oauth2() against oidc-provider with rotation, in 5 tabs', async ({ site, signIn }) => {
  const provider = mountProvider(site);
  const heard = [];
  for (const event of ['refresh_token.consumed', 'grant.error', 'grant.revoked']) {
    provider.on(event, () => heard.push(event));
  }
  const tabs = await signIn(5);
  for (let round = 0; round < 10; round++) {
    await Promise.all(tabs.map((tab) => tab.moveClock(300_000)));
    expect(await Promise.all(tabs.map((tab) => tab.get('/oidc/me')))).toEqual(
      Array(5).fill('alice'),
    );
  }
  expect(heard).toEqual(Array(10).fill('refresh_token.consumed'));

  const token = await tabs[0].token();
  await tabs[0].logout();
  expect(await provider.AccessToken.find(token)).toBeUndefined();
  await expect.poll(tabs[4].status).toBe('signed-out');
  expect(await tabs[0].login('alice', { password: 'wrong' })).toBe('failed: invalid-credentials');
});

test('oauth2() ends the session when oidc-provider has revoked the grant', async ({
  site,
  signIn,
}) => {
  const provider = mountProvider(site);
  const [tab] = await signIn();
  const { grantId } = await provider.AccessToken.find(await tab.token());
  await (await provider.Grant.find(grantId)).destroy();
  expect([await tab.get('/oidc/me'), await tab.reason()]).toEqual([
    'failed: session-expired',
    'refused',
  ]);
});
