import {
  generateAuthenticationOptions,
  generateRegistrationOptions,
  verifyAuthenticationResponse,
  verifyRegistrationResponse,
} from '@simplewebauthn/server';
import { bearerOf, type Site } from './site.ts';
import type { StrictApi } from './strict-api.ts';

/** The server's half of the passkey recipe. Returns the passkeys that it knows, by their id. */
export function servePasskeys(site: Site, api: StrictApi) {
  // WebAuthn takes a host name, never an address.
  site.url = site.url.replace('127.0.0.1', 'localhost');
  const rpID = 'localhost';
  const passkeys = new Map();
  const challenges = new Set();
  const expected = {
    expectedChallenge: (challenge) => challenges.delete(challenge),
    expectedOrigin: site.url,
    expectedRPID: rpID,
  };
  const offer = (response, options) => {
    challenges.add(options.challenge);
    response.json(options);
  };
  site.routes
    .use('/api/passkeys', (request, response, next) => {
      response.locals.user = site.verify(bearerOf(request))?.sub;
      return response.locals.user ? next() : response.sendStatus(401);
    })
    .post('/api/passkeys/options', async (_request, response) => {
      const options = await generateRegistrationOptions({
        rpID,
        rpName: 'Harness',
        userName: response.locals.user,
        authenticatorSelection: { residentKey: 'required' },
      });
      offer(response, options);
    })
    .post('/api/passkeys', async ({ body }, response) => {
      const result = await verifyRegistrationResponse({ ...expected, response: body });
      const { credential } = result.registrationInfo;
      passkeys.set(credential.id, { credential, user: response.locals.user });
      response.sendStatus(204);
    })
    .post('/api/login/passkey/options', async (_request, response) => {
      offer(response, await generateAuthenticationOptions({ rpID }));
    })
    .post('/api/login/passkey', async ({ body }, response) => {
      const { credential, user } = passkeys.get(body.id) ?? {};
      const result =
        user && (await verifyAuthenticationResponse({ ...expected, response: body, credential }));
      return result?.verified ? response.json(api.issue(user)) : response.sendStatus(401);
    });
  return passkeys;
}
