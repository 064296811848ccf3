import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import { authInterceptor, AuthService } from 'ngx-jwt-session';
import { testToken } from 'ngx-jwt-session/testing';
import { firstValueFrom } from 'rxjs';
import { auth as aspNet } from '../../../../docs/recipes/asp-net';
import { auth as directus } from '../../../../docs/recipes/directus';
import { auth as django } from '../../../../docs/recipes/django-graphql-jwt';
import { auth as fastApi } from '../../../../docs/recipes/fast-api';
import { auth as flask } from '../../../../docs/recipes/flask';
import { auth as flaskCookie } from '../../../../docs/recipes/flask-cookie';
import { auth as keycloak } from '../../../../docs/recipes/keycloak';
import { auth as laravel } from '../../../../docs/recipes/laravel';
import { auth as league } from '../../../../docs/recipes/league-oauth2';
import { auth as nhost } from '../../../../docs/recipes/nhost';
import { auth as simpleJwt } from '../../../../docs/recipes/simple-jwt';
import { apikeyInterceptor, auth as supabase } from '../../../../docs/recipes/supabase';
import { auth as symfony } from '../../../../docs/recipes/symfony';
import type { Reply } from '../../test/fake-server';
import { server, startApp } from '../../test/tab';
import { failure, useFakeClock } from '../../test/waiting';

const credentials = { username: 'u', password: 'p' };
const SUPABASE = 'https://your-project.supabase.co';
const NHOST = (service) => `https://your-subdomain.${service}.your-region.nhost.run/v1`;
const KEYCLOAK = 'https://keycloak.example.com/realms/your-realm/protocol/openid-connect';
const FORM = { 'Content-Type': 'application/x-www-form-urlencoded' };
const PASSWORD_GRANT = 'username=u&password=p&grant_type=password&client_id=web';
const REFRESH_GRANT = 'grant_type=refresh_token&refresh_token=r1&client_id=web';
const DAY = 86_400_000;
const first = testToken({ iat: 1893456000, exp: 1893456060, scope: 'read write' });
const bearer = (token) => ({ Authorization: `Bearer ${token}` });
const graphql = (variables) => ({ query: jasmine.any(String), variables });
const says = (message) => ({ body: { errors: [{ message }], data: { result: null } } });
const answer = (status, body) => ({ status, body });
const flaskReplies = {
  rejected: [
    answer(401, { msg: 'Token has expired' }),
    answer(422, { msg: 'Signature verification failed' }),
    answer(422, { msg: 'The specified alg value is not allowed' }),
  ],
  accepted: [answer(422, { msg: 'The title is missing' }), answer(422, null)],
};

/**
 * A call is its URL, body and headers, and for login and refresh the reply's body. The lists hold
 * replies: `wrong` refuses a login, `dead` refuses a refresh and `passing` only fails it, `rejected`
 * turns down the access token at the API, and `accepted` fails there for another reason.
 */
const formats: Record<string, any> = {
  Keycloak: {
    recipe: keycloak,
    login: [
      `${KEYCLOAK}/token`,
      PASSWORD_GRANT,
      FORM,
      { access_token: first, expires_in: 60, refresh_token: 'r1' },
    ],
    refresh: [`${KEYCLOAK}/token`, REFRESH_GRANT, FORM, { access_token: 'a2' }],
    logout: [`${KEYCLOAK}/revoke`, 'token=r1&token_type_hint=refresh_token&client_id=web', FORM],
    api: ['https://api.example.com/api/public', null, bearer('a2')],
    wrong: [answer(401, { error: 'invalid_grant' })],
    dead: [answer(400, { error: 'invalid_grant' })],
  },
  'league/oauth2-server': {
    recipe: league,
    login: [
      '/oauth/token',
      PASSWORD_GRANT,
      FORM,
      { access_token: first, expires_in: 60, refresh_token: 'r1' },
    ],
    refresh: ['/oauth/token', REFRESH_GRANT, FORM, { access_token: 'a2' }],
    wrong: [answer(401, { error: 'invalid_credentials' }), answer(400, { error: 'invalid_grant' })],
    dead: [answer(401, { error: 'invalid_request' }), answer(400, { error: 'invalid_grant' })],
    passing: [answer(400, { error: 'invalid_request' }), answer(401, { error: 'invalid_client' })],
  },
  'Django Simple JWT': {
    recipe: simpleJwt,
    login: ['/api/token/', credentials, {}, { access: first, refresh: 'r1' }],
    refresh: ['/api/token/refresh/', { refresh: 'r1' }, {}, { access: 'a2', refresh: 'r2' }],
    logout: ['/api/token/blacklist/', { refresh: 'r1' }, {}],
  },
  'ASP.NET Core Identity': {
    recipe: aspNet,
    login: ['/login', credentials, {}, { accessToken: 'a1', expiresIn: 60, refreshToken: 'r1' }],
    refresh: ['/refresh', { refreshToken: 'r1' }, {}, { accessToken: 'a2', refreshToken: 'r2' }],
  },
  'Laravel jwt-auth': {
    recipe: laravel,
    login: ['/api/auth/login', credentials, {}, { access_token: first, expires_in: 60 }],
    refresh: ['/api/auth/refresh', null, bearer(first), { access_token: 'a2' }],
    logout: ['/api/auth/logout', null, bearer(first)],
    wrong: [answer(401, { error: 'Unauthorized' })],
    dead: [
      answer(401, { message: 'Unauthenticated.' }),
      answer(500, { message: 'Token has expired and can no longer be refreshed' }),
      answer(500, { message: 'The token has been blacklisted' }),
      answer(500, { message: 'Token Signature could not be verified.' }),
    ],
    passing: [answer(500, { message: 'Server Error' }), answer(500, null)],
  },
  Symfony: {
    recipe: symfony,
    login: ['/api/login_check', credentials, {}, { token: first, refresh_token: 'r1' }],
    refresh: ['/api/token/refresh', { refresh_token: 'r1' }, {}, { token: 'a2' }],
  },
  'Flask-JWT-Extended': {
    recipe: flask,
    login: ['/login', credentials, {}, { access_token: first, refresh_token: 'r1' }],
    refresh: ['/refresh', null, bearer('r1'), { access_token: 'a2' }],
    dead: [answer(422, { msg: 'Signature verification failed' })],
    ...flaskReplies,
  },
  'Flask-JWT-Extended with a cookie': {
    recipe: flaskCookie,
    login: ['/login', credentials, { 'X-CSRF-TOKEN': 'c' }, { access_token: first }],
    refresh: ['/refresh', {}, { 'X-CSRF-TOKEN': 'c' }, { access_token: 'a2' }],
    logout: ['/logout', {}, { 'X-CSRF-TOKEN': 'c' }],
    ...flaskReplies,
  },
  FastAPI: {
    recipe: fastApi,
    login: ['/token', 'username=u&password=p', FORM, { access_token: first }],
    roles: ['read', 'write'],
    wrong: [answer(400, { detail: 'Incorrect username or password' })],
    rejected: [
      answer(401, { detail: 'Could not validate credentials' }),
      answer(400, { detail: 'Inactive user' }),
    ],
    accepted: [
      answer(401, { detail: 'Not enough permissions' }),
      answer(400, { detail: 'No title' }),
    ],
  },
  Directus: {
    recipe: directus,
    login: [
      '/auth/login',
      credentials,
      {},
      { data: { access_token: first, expires: 60_000, refresh_token: 'r1' } },
    ],
    refresh: [
      '/auth/refresh',
      { refresh_token: 'r1', mode: 'json' },
      {},
      { data: { access_token: 'a2' } },
    ],
    logout: ['/auth/logout', { refresh_token: 'r1' }, {}],
  },
  Supabase: {
    recipe: supabase,
    login: [
      `${SUPABASE}/auth/v1/token?grant_type=password`,
      credentials,
      { apikey: 'your-publishable-key' },
      { access_token: first, expires_in: 60, refresh_token: 'r1' },
    ],
    refresh: [
      `${SUPABASE}/auth/v1/token?grant_type=refresh_token`,
      { refresh_token: 'r1' },
      { apikey: 'your-publishable-key' },
      { access_token: 'a2' },
    ],
    logout: [
      `${SUPABASE}/auth/v1/logout?scope=local`,
      null,
      { apikey: 'your-publishable-key', ...bearer(first) },
    ],
    api: [`${SUPABASE}/api/public`, null, { apikey: 'your-publishable-key', ...bearer('a2') }],
    dead: [{ status: 400 }],
  },
  Nhost: {
    recipe: nhost,
    login: [
      `${NHOST('auth')}/signin/email-password`,
      credentials,
      {},
      { session: { accessToken: 'a1', accessTokenExpiresIn: 60, refreshToken: 'r1' } },
    ],
    refresh: [
      `${NHOST('auth')}/token`,
      { refreshToken: 'r1' },
      {},
      { accessToken: 'a2', refreshToken: 'r2' },
    ],
    logout: [`${NHOST('auth')}/signout`, { refreshToken: 'r1' }, {}],
    api: [NHOST('graphql'), null, bearer('a2')],
  },
  'django-graphql-jwt': {
    recipe: django,
    login: [
      '/graphql',
      graphql(credentials),
      {},
      { data: { tokenAuth: { token: first, refreshToken: 'r1' } } },
    ],
    refresh: [
      '/graphql',
      graphql({ refreshToken: 'r1' }),
      {},
      { data: { refreshToken: { token: 'a2', refreshToken: 'r2' } } },
    ],
    api: ['/api/public', null, { Authorization: 'JWT a2' }],
    wrong: [says('Please enter valid credentials')],
    dead: ['Refresh token is expired', 'Invalid refresh token', 'User is disabled'].map(says),
    passing: [says('database is locked')],
    rejected: ['Signature has expired', 'Error decoding signature', 'User is disabled'].map(
      (message) => answer(401, says(message).body),
    ),
    accepted: [answer(400, { errors: { title: ['Required'] } })],
  },
};

function reply(call, scripted: Reply = { body: call[3] }) {
  server.script(new URL(call[0], location.href).pathname, scripted);
}

async function start(recipe, interceptors = [authInterceptor]) {
  const { injector } = await startApp([provideHttpClient(withInterceptors(interceptors)), recipe]);
  return { auth: injector.get(AuthService), http: injector.get(HttpClient) };
}

function expectSent(index, call) {
  const { url, body, headers } = server.calls[index];
  const sentHeaders = Object.fromEntries(headers.keys().map((name) => [name, headers.get(name)]));
  expect([url, body, sentHeaders]).toEqual(call.slice(0, 3));
}

for (const [name, format] of Object.entries(formats)) {
  describe(`the recipe for ${name}`, () => {
    const { login, refresh, logout, roles = [] } = format;
    const {
      wrong = [],
      dead = [{ status: 401 }],
      passing = [],
      rejected = [],
      accepted = [],
    } = format;
    const { api = ['/api/public', null, bearer('a2')] } = format;
    let auth: AuthService;
    let http: HttpClient;
    useFakeClock();
    beforeEach(async () => {
      spyOnProperty(document, 'cookie').and.returnValue('csrf_refresh_token=c');
      ({ auth, http } = await start(format.recipe));
      reply(login);
      await auth.login(credentials);
    });

    it('logs in, and knows the expiry', () => {
      expectSent(0, login);
      expect([auth.expiresAt(), auth.roles()]).toEqual([Date.now() + 60_000, roles]);
    });

    if (refresh) {
      it('refreshes an expired token, and sends the new one', async () => {
        reply(refresh);
        reply(api, {});
        jasmine.clock().mockDate(new Date(Date.now() + 61_000));
        await firstValueFrom(http.get(api[0]));
        expectSent(1, refresh);
        expectSent(2, api);
      });

      for (const each of dead) {
        it(`ends the session when the refresh gets ${JSON.stringify(each)}`, async () => {
          reply(refresh, each);
          expect((await failure(auth.refresh())).code).toBe('session-expired');
        });
      }

      for (const each of passing) {
        it(`keeps the session when the refresh gets ${JSON.stringify(each)}`, async () => {
          reply(refresh, each);
          await failure(auth.refresh());
          expect(auth.status()).toBe('signed-in');
        });
      }
    }

    for (const each of wrong) {
      it(`blames the credentials when the login gets ${JSON.stringify(each)}`, async () => {
        reply(login, each);
        expect((await failure(auth.login(credentials))).code).toBe('invalid-credentials');
      });
    }

    for (const each of rejected) {
      it(`gives up its token when the API answers ${JSON.stringify(each)}`, async () => {
        reply(api, each);
        if (refresh) reply(refresh);
        await firstValueFrom(http.get(api[0])).catch(() => undefined);
        expect(await auth.getAccessToken()).toBe(refresh ? 'a2' : null);
      });
    }

    for (const each of accepted) {
      it(`keeps its token when the API answers ${JSON.stringify(each)}`, async () => {
        reply(api, each);
        const { status, error } = await failure(firstValueFrom(http.get(api[0])));
        expect(answer(status, error)).toEqual(each);
        expect([await auth.getAccessToken(), server.calls.length]).toEqual([first, 2]);
      });
    }

    if (logout) {
      it('logs out', async () => {
        await auth.logout();
        expectSent(1, logout);
      });
    }
  });
}

describe('the recipe for Laravel jwt-auth, outside debug mode', () => {
  const { login, refresh } = formats['Laravel jwt-auth'];
  useFakeClock();

  for (const [days, status, session] of [
    [13, 500, 'signed-in'],
    [15, 503, 'signed-in'],
    [15, 500, 'signed-out'],
  ] as const) {
    it(`is ${session} after a ${status} with no reason, ${days} days on`, async () => {
      const { auth } = await start(laravel);
      reply(login);
      await auth.login(credentials);
      jasmine.clock().mockDate(new Date(Date.now() + days * DAY));
      reply(refresh, answer(status, { message: 'Server Error' }));
      await failure(auth.refresh());
      expect(auth.status()).toBe(session);
    });
  }
});

describe('the recipe for Supabase, when signed out', () => {
  it('sends the key to the project, and nowhere else', async () => {
    const { http } = await start(supabase, [apikeyInterceptor, authInterceptor]);
    for (const origin of [SUPABASE, `${SUPABASE}.example.com`, '']) {
      await firstValueFrom(http.get(`${origin}/api/public`));
    }
    const keys = server.calls.map(({ headers }) => headers.get('apikey'));
    expect(keys).toEqual(['your-publishable-key', null, null]);
  });
});
