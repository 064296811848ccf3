// Keycloak, which build.sh has unpacked, and an API that checks its tokens by the public keys.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import cors from 'cors';
import express from 'express';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { BUILT } from '../commands.ts';
import { Relay } from '../relay.ts';
import { listen } from './listen.ts';

const { APP_ORIGIN, DATA_FOLDER } = process.env;
const ALICE = randomUUID();
const PASSWORD = { type: 'password', value: 'right-horse' };
const realm = {
  realm: 'your-realm',
  enabled: true,
  // Rotation: each refresh token works once.
  revokeRefreshToken: true,
  roles: { realm: [{ name: 'editor' }] },
  clients: [
    {
      clientId: 'web',
      publicClient: true,
      directAccessGrantsEnabled: true,
      webOrigins: [APP_ORIGIN],
    },
    { clientId: 'checks', secret: randomUUID(), serviceAccountsEnabled: true },
  ],
  users: [
    {
      id: ALICE,
      username: 'alice',
      enabled: true,
      // Keycloak refuses the password grant to a user whose profile lacks any of these.
      email: 'alice@example.com',
      firstName: 'Alice',
      lastName: 'Example',
      credentials: [PASSWORD],
      realmRoles: ['editor'],
    },
    { username: 'unfinished', enabled: true, credentials: [PASSWORD] },
    { username: 'disabled', enabled: false, credentials: [PASSWORD] },
    {
      username: 'service-account-checks',
      enabled: true,
      serviceAccountClientId: 'checks',
      clientRoles: { 'realm-management': ['realm-admin'] },
    },
  ],
};

/** Keycloak writes into its own folder, so each run has a copy. Resolves to its URL. */
function startKeycloak(): Promise<string> {
  cpSync(`${BUILT}/keycloak`, DATA_FOLDER, { recursive: true });
  mkdirSync(`${DATA_FOLDER}/data/import`, { recursive: true });
  writeFileSync(`${DATA_FOLDER}/data/import/your-realm-realm.json`, JSON.stringify(realm));
  const http = ['--http-enabled=true', '--http-host=127.0.0.1', '--http-port=0'];
  const options = ['--optimized', '--import-realm', '--cache=local', '--hostname-strict=false'];
  const keycloak = spawn(`${DATA_FOLDER}/bin/kc.sh`, ['start', ...options, ...http], {
    env: { ...process.env, JAVA_OPTS_APPEND: '-XX:TieredStopAtLevel=1' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  process.on('SIGTERM', () => keycloak.kill());
  keycloak.on('exit', () => process.exit(1));
  let output = '';
  return new Promise((resolve) =>
    keycloak.stdout.on('data', (text) => {
      process.stdout.write(text);
      const url = /Listening on: (http:\/\/[\d.]+:\d+)\s/.exec((output += text))?.[1];
      if (url) resolve(url);
    }),
  );
}

const url = await startKeycloak();
const oidc = `${url}/realms/your-realm/protocol/openid-connect`;
const keys = createRemoteJWKSet(new URL(`${oidc}/certs`));

async function administer(method: string, path: string, body?: object) {
  const { clientId, secret } = realm.clients[1];
  const form = { grant_type: 'client_credentials', client_id: clientId, client_secret: secret };
  const grant = await fetch(`${oidc}/token`, { method: 'POST', body: new URLSearchParams(form) });
  const { access_token: token } = await grant.json();
  const reply = await fetch(`${url}/admin/realms/your-realm${path}`, {
    method,
    headers: { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  });
  if (!reply.ok) throw new Error(`${method} ${path}: ${reply.status} ${await reply.text()}`);
  return reply.status === 200 ? reply.json() : undefined;
}

const needsRole = (role) => async (request, response) => {
  const token = request.get('Authorization')?.replace('Bearer ', '') ?? '';
  const claims: any = (await jwtVerify(token, keys).catch(() => undefined))?.payload;
  if (!claims) response.sendStatus(401);
  else if (!claims.realm_access.roles.includes(role)) response.sendStatus(403);
  else response.json({ me: claims.preferred_username });
};

const [web] = await administer('GET', '/clients?clientId=web');
const relay = new Relay(url);
const app = express();
app.all('/realms/*rest', (request, response) => relay.handle(request, response));
app.use(cors({ origin: APP_ORIGIN }));
app.all('/api/me', needsRole('editor'));
app.get('/api/admin', needsRole('admin'));
app.post('/control', express.json(), async ({ body }, response) => {
  const sessions = () => administer('GET', `/users/${ALICE}/sessions`);
  if (body.lifetimeS) {
    const attributes = { 'access.token.lifespan': `${body.lifetimeS}` };
    await administer('PUT', `/clients/${web.id}`, { attributes });
  }
  if (body.isRevoked) {
    for (const { id } of await sessions()) await administer('DELETE', `/sessions/${id}`);
  }
  response.json({ sessions: (await sessions()).length });
});
listen(app);
