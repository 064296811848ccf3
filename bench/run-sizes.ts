import { buildApp, buildWith, type Imports } from './sizes.ts';
import { buildWithWebpack } from './webpack.ts';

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

console.log('\nBytes that a small app grows by, gzipped');
const bare = buildApp('without-sign-in').gzipped;
const ordinary = buildApp('ordinary-sign-in').gzipped;
const sizes: Record<string, number> = {
  'ngx-jwt-session, ordinary': ordinary - bare,
  'ngx-jwt-session, minimal': buildApp('minimal-sign-in').gzipped - bare,
};
const WITH_ZONE = { 'zone.js': buildWith('size,zone'), 'zone.js and webpack': buildWithWebpack() };
for (const [name, build] of Object.entries(WITH_ZONE)) {
  const base = buildApp('without-sign-in', {}, build).gzipped;
  for (const kind of ['ordinary', 'minimal'] as const) {
    sizes[`ngx-jwt-session, ${kind}, ${name}`] =
      buildApp(`${kind}-sign-in`, {}, build).gzipped - base;
  }
}
for (const [name, imports] of Object.entries(FEATURES)) {
  sizes[`+ ${name}`] = buildApp('ordinary-sign-in', imports).gzipped - ordinary;
}
for (const [name, names] of Object.entries(PEERS)) {
  sizes[name] = buildApp('without-sign-in', { [name]: names }).gzipped - bare;
}
sizes['supertokens-web-js'] = buildApp('without-sign-in', SUPERTOKENS).gzipped - bare;
console.table(sizes);
