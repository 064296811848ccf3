import Provider, { errors } from 'oidc-provider';
import validateDpop from 'oidc-provider/lib/helpers/validate_dpop.js';

/** The real oidc-provider at `/oidc`, with a password grant, which it leaves to its users. */
export function mountProvider(site, features = {}) {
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
      ...features,
    },
    rotateRefreshToken: true,
    clockTolerance: 0,
    ttl: { AccessToken: 300, RefreshToken: 3600, Grant: 3600, IdToken: 300 },
  });
  const passwordGrant = async (context) => {
    const { client, params } = context.oidc;
    const { username: accountId, password, scope } = params;
    // The provider's own check of a DPoP proof, as its built-in grants make it.
    const proof = await validateDpop(provider, context);
    if (password !== 'right-horse') throw new errors.InvalidGrant('wrong password');
    const grant = new provider.Grant({ accountId, clientId: client.clientId });
    grant.addOIDCScope(scope);
    const fields = { accountId, client, scope, grantId: await grant.save(), gty: 'password' };
    const tokens = [new provider.AccessToken(fields), new provider.RefreshToken(fields)];
    if (proof) tokens.forEach((token) => token.setThumbprint('jkt', proof.thumbprint));
    context.body = {
      access_token: await tokens[0].save(),
      refresh_token: await tokens[1].save(),
      expires_in: 300,
      token_type: tokens[0].tokenType,
    };
  };
  provider.registerGrantType('password', passwordGrant, ['username', 'password', 'scope']);
  site.routes.use('/oidc', provider.callback());
  site.setup.recipe = 'oauth2';
  return provider;
}
