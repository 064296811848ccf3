import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { cpus } from 'node:os';
import { chromium } from '@playwright/test';
import express from 'express';
import { findChromium, QUIET_FLAGS } from '../scripts/find-chromium.ts';
import { buildApp, type Imports } from './sizes.ts';

/** The time of a request moves from run to run, so it is measured several times. */
const MEASURES = [
  ...[1, 2, 3, 4, 5].map((run) => [
    'requestTime',
    `A request with a fresh token, × the floor, run ${run}`,
  ]),
  ['roundTrips', '200 requests that meet an expiry'],
  ['steadyUser', 'A request each minute for ten lifetimes'],
  ['waiting', '10,000 waiting requests against 1,000'],
];

const FEATURES: Record<string, Imports> = {
  withBackend: { 'ngx-jwt-session': ['withBackend'] },
  'withBackend and cookieSession': {
    'ngx-jwt-session': ['withBackend'],
    'ngx-jwt-session/backends': ['cookieSession'],
  },
  withUser: { 'ngx-jwt-session': ['withUser'] },
  withReauthentication: { 'ngx-jwt-session': ['withReauthentication', 'Reauthentication'] },
  withDurableRefresh: { 'ngx-jwt-session': ['withDurableRefresh'] },
  withDpop: { 'ngx-jwt-session': ['withDpop'] },
  authFetch: { 'ngx-jwt-session': ['authFetch'] },
  withIdleTimeout: { 'ngx-jwt-session': ['withIdleTimeout', 'IdleTimeout'] },
  withSlidingSession: { 'ngx-jwt-session': ['withSlidingSession'] },
};

const PEERS: Imports = {
  'ngx-auth': ['AuthModule', 'AUTH_SERVICE', 'protectedGuard'],
  '@auth0/angular-jwt': ['JwtModule', 'JwtHelperService'],
  'angular-oauth2-oidc': ['provideOAuthClient', 'OAuthService'],
};

const server = express()
  .get('/', (_request, response) => {
    // Isolation gives the page a fine clock.
    response.set({
      'Cross-Origin-Opener-Policy': 'same-origin',
      'Cross-Origin-Embedder-Policy': 'require-corp',
    });
    response.send('<script type="module" src="main.js"></script>');
  })
  .use(express.static('dist/bench/browser'))
  .listen(0, '127.0.0.1');
await once(server, 'listening');
const browser = await chromium.launch({
  executablePath: await findChromium(),
  args: [...QUIET_FLAGS, '--js-flags=--expose-gc', '--enable-precise-memory-info'],
});
console.log(`Chromium ${browser.version()}, ${cpus().length} × ${cpus()[0].model}`);
for (const [name, title] of MEASURES) {
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  console.log(`\n${title}`);
  console.table(await page.evaluate(`measures.${name}()`));
  await page.close();
}
await browser.close();
server.close();

console.log('\nBytes that a small app grows by, gzipped');
const bare = buildApp('without-sign-in').gzipped;
const ours = buildApp('minimal-sign-in').gzipped;
const sizes: Record<string, number> = { 'ngx-jwt-session': ours - bare };
for (const [name, imports] of Object.entries(FEATURES)) {
  sizes[`+ ${name}`] = buildApp('minimal-sign-in', imports).gzipped - ours;
}
for (const [name, names] of Object.entries(PEERS)) {
  sizes[name] = buildApp('without-sign-in', { [name]: names }).gzipped - bare;
}
console.table(sizes);
