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
  cookieSession: { 'ngx-jwt-session/backends': ['cookieSession'] },
  withReauthentication: { 'ngx-jwt-session': ['withReauthentication', 'Reauthentication'] },
  withDurableRefresh: { 'ngx-jwt-session': ['withDurableRefresh'] },
  withDpop: { 'ngx-jwt-session': ['withDpop'] },
  authFetch: { 'ngx-jwt-session': ['authFetch'] },
  withIdleTimeout: { 'ngx-jwt-session': ['withIdleTimeout', 'IdleTimeout'] },
  withSlidingSession: { 'ngx-jwt-session': ['withSlidingSession'] },
};

/** What an app imports from each package to sign in, add the token and guard a route. */
const PEERS: Imports = {
  'angular-auth-oidc-client': [
    'provideAuth',
    'authInterceptor',
    'autoLoginPartialRoutesGuard',
    'OidcSecurityService',
  ],
  '@supabase/auth-js': ['AuthClient'],
  '@auth0/auth0-angular': ['provideAuth0', 'authHttpInterceptorFn', 'authGuardFn', 'AuthService'],
  'angular-oauth2-oidc': ['provideOAuthClient', 'OAuthService'],
  '@auth0/angular-jwt': ['JwtModule', 'JwtHelperService'],
  'ngx-auth': ['AuthModule', 'AUTH_SERVICE', 'protectedGuard'],
};

const SUPERTOKENS: Imports = {
  'supertokens-web-js': ['init'],
  'supertokens-web-js/recipe/session': ['init as initSession', 'doesSessionExist', 'signOut'],
  'supertokens-web-js/recipe/emailpassword': [
    'init as initPasswords',
    'signIn as signInByPassword',
  ],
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
const ordinary = buildApp('ordinary-sign-in').gzipped;
const sizes: Record<string, number> = {
  'ngx-jwt-session, ordinary': ordinary - bare,
  'ngx-jwt-session, minimal': buildApp('minimal-sign-in').gzipped - bare,
};
for (const [name, imports] of Object.entries(FEATURES)) {
  sizes[`+ ${name}`] = buildApp('ordinary-sign-in', imports).gzipped - ordinary;
}
for (const [name, names] of Object.entries(PEERS)) {
  sizes[name] = buildApp('without-sign-in', { [name]: names }).gzipped - bare;
}
sizes['supertokens-web-js'] = buildApp('without-sign-in', SUPERTOKENS).gzipped - bare;
console.table(sizes);
