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
import { auth as jhipster } from '../../../../docs/recipes/jhipster';
import { auth as keycloak } from '../../../../docs/recipes/keycloak';
import { auth as laravel } from '../../../../docs/recipes/laravel';
import { auth as league } from '../../../../docs/recipes/league-oauth2';
import { auth as nhost } from '../../../../docs/recipes/nhost';
import { auth as simpleJwt } from '../../../../docs/recipes/simple-jwt';
import { auth as strapi } from '../../../../docs/recipes/strapi';
import { auth as strapiRefresh } from '../../../../docs/recipes/strapi-refresh';
import { apikeyInterceptor, auth as supabase } from '../../../../docs/recipes/supabase';
import { auth as symfony } from '../../../../docs/recipes/symfony';
import { auth as userAndToken } from '../../../../docs/recipes/user-and-token';
import type { Reply } from '../../test/fake-server';
import { server, startApp } from '../../test/tab';
import { failure, until, useFakeClock } from '../../test/waiting';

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
const directusError = (status, code) => answer(status, { errors: [{ extensions: { code } }] });
const strapiError = (status, name) => answer(status, { data: null, error: { status, name } });
const strapiReplies = {
  user: [
    '/api/users/me?populate=role',
    null,
    bearer(first),
    { id: 1, role: { type: 'authenticated' } },
  ],
  roles: ['authenticated'],
  wrong: [strapiError(400, 'ValidationError')],
  rejected: [strapiError(401, 'UnauthorizedError')],
  accepted: [strapiError(403, 'ForbiddenError')],
};
const flaskReplies = {
  user: ['/who_am_i', null, bearer(first), { id: 1 }],
  rejected: [
    answer(401, { msg: 'Token has expired' }),
    answer(422, { msg: 'Signature verification failed' }),
    answer(422, { msg: 'The specified alg value is not allowed' }),
  ],
  accepted: [answer(422, { msg: 'The title is missing' }), answer(422, null)],
};

/**
 * A call is its URL, body and headers, and for login, user and refresh the reply's body. The lists
 * hold replies: `wrong` refuses a login, `dead` refuses a refresh and `passing` only fails it,
 * `rejected` turns down the access token at the API, and `accepted` fails there for another reason.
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
    user: ['/api/user/', null, bearer(first), { groups: ['editor'] }],
    roles: ['editor'],
    refresh: ['/api/token/refresh/', { refresh: 'r1' }, {}, { access: 'a2', refresh: 'r2' }],
    logout: ['/api/token/blacklist/', { refresh: 'r1' }, {}],
  },
  'ASP.NET Core Identity': {
    recipe: aspNet,
    login: ['/login', credentials, {}, { accessToken: 'a1', expiresIn: 60, refreshToken: 'r1' }],
    user: ['/manage/info', null, bearer('a1'), { email: 'alice@example.com' }],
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
    logout: ['/api/token/invalidate', { refresh_token: 'r1' }, {}],
  },
  'Flask-JWT-Extended': {
    recipe: flask,
    login: ['/login', credentials, {}, { access_token: first, refresh_token: 'r1' }],
    refresh: ['/refresh', null, bearer('r1'), { access_token: 'a2' }],
    logout: ['/logout', null, bearer('r1')],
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
    user: ['/users/me/', null, bearer(first), { username: 'u' }],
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
  JHipster: {
    recipe: jhipster,
    login: ['/api/authenticate', credentials, {}, { id_token: first }],
    user: ['/api/account', null, bearer(first), { login: 'u', authorities: ['ROLE_USER'] }],
    roles: ['ROLE_USER'],
    wrong: [
      answer(401, { title: 'Unauthorized', status: 401 }),
      answer(500, { detail: 'User u was not activated' }),
    ],
    rejected: [answer(401, null)],
    accepted: [answer(403, { title: 'Forbidden', status: 403 })],
  },
  Strapi: {
    recipe: strapi,
    login: ['/api/auth/local', credentials, {}, { jwt: first, user: { id: 1 } }],
    ...strapiReplies,
  },
  'Strapi with refresh tokens': {
    recipe: strapiRefresh,
    login: [
      '/api/auth/local',
      credentials,
      {},
      { jwt: first, refreshToken: 'r1', user: { id: 1 } },
    ],
    refresh: ['/api/auth/refresh', { refreshToken: 'r1' }, {}, { jwt: 'a2', refreshToken: 'r2' }],
    logout: ['/api/auth/logout', { refreshToken: 'r1' }, bearer(first)],
    dead: [strapiError(401, 'UnauthorizedError')],
    ...strapiReplies,
  },
  'a user and a token': {
    recipe: userAndToken,
    login: [
      '/api/login',
      credentials,
      {},
      { user: { id: 1, name: 'u', roles: ['editor'] }, token: first },
    ],
    roles: ['editor'],
    wrong: [answer(401, null)],
    rejected: [answer(401, null)],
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
    wrong: [directusError(401, 'INVALID_CREDENTIALS')],
    rejected: [directusError(401, 'TOKEN_EXPIRED'), directusError(403, 'INVALID_TOKEN')],
    accepted: [directusError(403, 'FORBIDDEN'), answer(403, null)],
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
    user: [
      `${SUPABASE}/auth/v1/user`,
      null,
      { apikey: 'your-publishable-key', ...bearer(first) },
      { id: 'u' },
    ],
    dead: [{ status: 400 }],
    rejected: [
      answer(403, { error_code: 'session_not_found' }),
      answer(403, { error_code: 'user_banned' }),
    ],
    accepted: [answer(403, { code: '42501' })],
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
    user: [
      '/graphql',
      { query: '{ me { username email } }' },
      { Authorization: `JWT ${first}` },
      { data: { me: { username: 'u' } } },
    ],
    profile: { username: 'u' },
    api: ['/api/public', null, { Authorization: 'JWT a2' }],
    wrong: [says('Please enter valid credentials')],
    dead: ['Refresh token is expired', 'Invalid refresh token', 'User is disabled'].map(says),
    passing: [says('database is locked')],
    rejected: ['Signature has expired', 'Error decoding signature', 'User is disabled'].flatMap(
      (message) => [answer(200, says(message).body), answer(401, says(message).body)],
    ),
    accepted: [
      answer(400, { errors: { title: ['Required'] } }),
      answer(200, says('You do not have permission to perform this action').body),
    ],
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
    const { login, user, refresh, logout, roles = [], profile = user?.[3] } = format;
    const {
      wrong = [],
      dead = [{ status: 401 }],
      passing = [],
      rejected = [],
      accepted = [],
    } = format;
    const { api = ['/api/public', null, bearer('a2')] } = format;
    const callsAtLogin = user ? 2 : 1;
    // A token with no user in it, bought with a cookie, could be another person's.
    const asksAfterRefresh = name === 'Flask-JWT-Extended with a cookie';
    const replyToRefresh = () =>
      [refresh, asksAfterRefresh && user].forEach((call) => call && reply(call));
    let auth: AuthService;
    let http: HttpClient;
    useFakeClock();
    beforeEach(async () => {
      spyOnProperty(document, 'cookie').and.returnValue('csrf_refresh_token=c');
      ({ auth, http } = await start(format.recipe));
      reply(login);
      if (user) reply(user);
      await auth.login(credentials);
    });

    it('logs in, and knows the expiry', () => {
      expectSent(0, login);
      expect([auth.expiresAt(), auth.roles()]).toEqual([Date.now() + 60_000, roles]);
    });

    if (user) {
      it('loads the user', () => {
        expectSent(1, user);
        expect(auth.user()).toEqual(profile);
      });
    }

    if (refresh) {
      it('refreshes an expired token, and sends the new one', async () => {
        replyToRefresh();
        reply(api, {});
        jasmine.clock().mockDate(new Date(Date.now() + 61_000));
        await firstValueFrom(http.get(api[0]));
        expectSent(callsAtLogin, refresh);
        expectSent(callsAtLogin + (asksAfterRefresh ? 2 : 1), api);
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
        if (refresh) replyToRefresh();
        await firstValueFrom(http.get(api[0])).catch(() => undefined);
        expect(await auth.getAccessToken()).toBe(refresh ? 'a2' : null);
      });
    }

    for (const each of accepted) {
      it(`keeps its token when the API answers ${JSON.stringify(each)}`, async () => {
        reply(api, each);
        const got = await firstValueFrom(http.get(api[0], { observe: 'response' })).catch(
          (error) => error,
        );
        expect(answer(got.status, got.ok ? got.body : got.error)).toEqual(each);
        expect([await auth.getAccessToken(), server.calls.length]).toEqual([
          first,
          callsAtLogin + 1,
        ]);
      });
    }

    if (logout) {
      it('logs out', async () => {
        await auth.logout();
        expectSent(callsAtLogin, logout);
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

describe('the recipe for django-graphql-jwt, when it loads the user again', () => {
  const { login, user, refresh } = formats['django-graphql-jwt'];
  const fails = (message) => ({ body: { errors: [{ message }], data: { me: null } } });
  let auth: AuthService;
  useFakeClock();
  beforeEach(async () => {
    ({ auth } = await start(django));
    reply(login);
    reply(user);
    await auth.login(credentials);
  });

  it('signs out a disabled user, although the server renews the token', async () => {
    reply(user, fails('User is disabled'));
    reply(refresh);
    reply(user, fails('User is disabled'));
    await failure(auth.reloadUser());
    expect([auth.signOutReason(), server.calls.length]).toEqual(['refused', 5]);
  });

  it('keeps the session if the query fails for another reason', async () => {
    reply(user, fails('database is locked'));
    expect((await failure(auth.reloadUser())).code).toBe('unavailable');
    expect(auth.status()).toBe('signed-in');
  });
});

describe('the recipe for a user and a token', () => {
  const { login } = formats['a user and a token'];
  useFakeClock();

  it('has the user after a reload, with no request', async () => {
    reply(login);
    await (await start(userAndToken)).auth.login(credentials);
    const { auth } = await start(userAndToken);
    await until(auth.user);
    expect([auth.user(), server.calls.length]).toEqual([login[3].user, 1]);
  });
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
