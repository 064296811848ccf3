// better-auth on Express, with the admin plugin for roles. The argument is cookie, bearer or jwt.
import { randomBytes } from 'node:crypto';
import { betterAuth } from 'better-auth';
import { memoryAdapter } from 'better-auth/adapters/memory';
import { fromNodeHeaders, toNodeHandler } from 'better-auth/node';
import { admin, bearer, jwt } from 'better-auth/plugins';
import cors from 'cors';
import express from 'express';
import { createLocalJWKSet, jwtVerify } from 'jose';
import { listen } from './listen.ts';

const mode = process.argv[2];
const { APP_ORIGIN, API_ORIGIN } = process.env;
const tables = { user: [], account: [], session: [], verification: [], jwks: [] };
const jwtOptions = { jwt: { expirationTime: '15m' } };
const plugins = { cookie: [], bearer: [bearer()], jwt: [jwt(jwtOptions)] }[mode];

/** better-auth reads `session.expiresIn` once, at its start, and the checks need to change it. */
async function withLifetime(session) {
  const { expiresIn } = (await auth.$context).sessionConfig;
  return { data: { ...session, expiresAt: new Date(Date.now() + expiresIn * 1000) } };
}

const auth = betterAuth({
  baseURL: API_ORIGIN,
  trustedOrigins: [APP_ORIGIN],
  secret: randomBytes(32).toString('hex'),
  database: memoryAdapter(tables),
  emailAndPassword: { enabled: true, autoSignIn: false },
  databaseHooks: { session: { create: { before: withLifetime } } },
  plugins: [admin(), ...plugins],
  telemetry: { enabled: false },
  // The checks sign in more often than the limit for production allows.
  rateLimit: { enabled: false },
});
await auth.api.signUpEmail({
  body: { name: 'alice', email: 'alice@example.com', password: 'right-horse' },
});
tables.user[0].role = 'user,editor';

async function userOfSession({ headers }) {
  return (await auth.api.getSession({ headers: fromNodeHeaders(headers) }))?.user;
}

/** As a separate service would: it has the public keys, and knows nothing of sessions. */
async function userOfJwt({ headers }) {
  const token = headers.authorization?.replace('Bearer ', '') ?? '';
  const keys = createLocalJWKSet(await auth.api.getJwks());
  const verifying = jwtVerify(token, keys, { issuer: API_ORIGIN, audience: API_ORIGIN });
  return (await verifying.catch(() => undefined))?.payload;
}

const needsRole = (role) => async (request, response) => {
  const user: any = await (mode === 'jwt' ? userOfJwt(request) : userOfSession(request));
  if (!user) response.status(401).json({ message: 'Unauthorized' });
  else if (!user.role.split(',').includes(role)) {
    response.status(403).json({ message: 'Forbidden' });
  } else response.json({ me: user.name });
};

async function setLifetime(seconds) {
  if (mode === 'jwt') {
    jwtOptions.jwt.expirationTime = `${seconds}s`;
  } else {
    (await auth.$context).sessionConfig.expiresIn = seconds;
  }
}

const app = express();
app.use(cors({ origin: APP_ORIGIN, credentials: true }));
app.all('/api/auth/*rest', toNodeHandler(auth));
app.all('/api/me', needsRole('user'));
app.get('/api/admin', needsRole('admin'));
app.post('/control', express.json(), async ({ body }, response) => {
  if (body.lifetimeS) await setLifetime(body.lifetimeS);
  if (body.isRevoked) tables.session.length = 0;
  response.json({ sessions: tables.session.length });
});
listen(app);
