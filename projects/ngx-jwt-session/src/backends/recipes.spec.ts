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
import { auth as laravel } from '../../../../docs/recipes/laravel';
import { auth as nhost } from '../../../../docs/recipes/nhost';
import { auth as simpleJwt } from '../../../../docs/recipes/simple-jwt';
import { auth as supabase } from '../../../../docs/recipes/supabase';
import { auth as symfony } from '../../../../docs/recipes/symfony';
import { server, startApp } from '../../test/tab';
import { failure, useFakeClock } from '../../test/waiting';

const credentials = { username: 'u', password: 'p' };
const SUPABASE = 'https://your-project.supabase.co';
const first = testToken({ exp: 1893456060, scope: 'read write' });
const bearer = (token) => ({ Authorization: `Bearer ${token}` });
const graphql = (variables) => ({ query: jasmine.any(String), variables });
const says = (message) => ({ body: { errors: [{ message }], data: { result: null } } });

/** A call is its URL, body and headers, and for login and refresh the reply's body. */
const formats: Record<string, any> = {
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
    dead: { status: 422 },
  },
  'Flask-JWT-Extended with a cookie': {
    recipe: flaskCookie,
    login: ['/login', credentials, { 'X-CSRF-TOKEN': 'c' }, { access_token: first }],
    refresh: ['/refresh', {}, { 'X-CSRF-TOKEN': 'c' }, { access_token: 'a2' }],
    logout: ['/logout', {}, { 'X-CSRF-TOKEN': 'c' }],
  },
  FastAPI: {
    recipe: fastApi,
    login: [
      '/token',
      'username=u&password=p',
      { 'Content-Type': 'application/x-www-form-urlencoded' },
      { access_token: first },
    ],
    roles: ['read', 'write'],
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
    dead: { status: 400 },
  },
  Nhost: {
    recipe: nhost,
    login: [
      '/v1/signin/email-password',
      credentials,
      {},
      { session: { accessToken: 'a1', accessTokenExpiresIn: 60, refreshToken: 'r1' } },
    ],
    refresh: ['/v1/token', { refreshToken: 'r1' }, {}, { accessToken: 'a2', refreshToken: 'r2' }],
    logout: ['/v1/signout', { refreshToken: 'r1' }, {}],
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
    dead: says('Refresh token is expired'),
  },
};

function reply(call, answer = { body: call[3] }) {
  server.script(new URL(call[0], location.href).pathname, answer);
}

function expectSent(index, call) {
  const { url, body, headers } = server.calls[index];
  const sentHeaders = Object.fromEntries(headers.keys().map((name) => [name, headers.get(name)]));
  expect([url, body, sentHeaders]).toEqual(call.slice(0, 3));
}

for (const [name, format] of Object.entries(formats)) {
  describe(`the recipe for ${name}`, () => {
    const { login, refresh, logout, dead = { status: 401 }, roles = [] } = format;
    const { api = ['/api/public', null, bearer('a2')] } = format;
    let auth: AuthService;
    let http: HttpClient;
    useFakeClock();
    beforeEach(async () => {
      spyOnProperty(document, 'cookie').and.returnValue('csrf_refresh_token=c');
      const app = await startApp([
        provideHttpClient(withInterceptors([authInterceptor])),
        format.recipe,
      ]);
      [auth, http] = [app.injector.get(AuthService), app.injector.get(HttpClient)];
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
        jasmine.clock().mockDate(new Date(Date.now() + 61_000));
        await firstValueFrom(http.get(api[0]));
        expectSent(1, refresh);
        expectSent(2, api);
      });

      it('ends the session when the refresh is refused', async () => {
        reply(refresh, dead);
        expect((await failure(auth.refresh())).code).toBe('session-expired');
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
