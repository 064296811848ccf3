import Provider, { errors } from 'oidc-provider';
import { expect, test } from '../support/fixtures.ts';

function mountProvider(site) {
  const provider = new Provider(`${site.url}/oidc`, {
    clients: [
      {
        client_id: 'web',
        token_endpoint_auth_method: 'none',
        grant_types: ['password', 'refresh_token'],
        response_types: [],
        redirect_uris: [],
      },
    ],
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub }) }),
    clientBasedCORS: () => true,
    features: {
      revocation: { enabled: true, allowedPolicy: () => true },
      devInteractions: { enabled: false },
    },
    rotateRefreshToken: true,
    clockTolerance: 0,
    ttl: { AccessToken: 300, RefreshToken: 3600, Grant: 3600, IdToken: 300 },
  });
  const passwordGrant = async (context) => {
    const { client, params } = context.oidc;
    const { username: accountId, password, scope } = params;
    if (password !== 'right-horse') throw new errors.InvalidGrant('wrong password');
    const grant = new provider.Grant({ accountId, clientId: client.clientId });
    grant.addOIDCScope(scope);
    const fields = { accountId, client, scope, grantId: await grant.save(), gty: 'password' };
    context.body = {
      access_token: await new provider.AccessToken(fields).save(),
      refresh_token: await new provider.RefreshToken(fields).save(),
      expires_in: 300,
      token_type: 'Bearer',
    };
  };
  provider.registerGrantType('password', passwordGrant, ['username', 'password', 'scope']);
  site.routes.use('/oidc', provider.callback());
  site.setup.recipe = 'oauth2';
  return provider;
}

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
