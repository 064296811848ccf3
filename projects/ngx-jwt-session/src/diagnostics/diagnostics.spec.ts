import { HttpClient, HttpContext, provideHttpClient, withInterceptors } from '@angular/common/http';
import {
  createEnvironmentInjector,
  importProvidersFrom,
  inject,
  runInInjectionContext,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { provideRouter, Router } from '@angular/router';
import { authInterceptor, AuthService, provideAuth, SKIP_AUTH, withStorage } from 'ngx-jwt-session';
import { authFetch, authGuard, AuthModule, withBackend, withUser } from 'ngx-jwt-session';
import { restBackend } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { testToken } from 'ngx-jwt-session/testing';
import { firstValueFrom } from 'rxjs';
import { routedTab } from '../../test/routed-tab';
import { endpoints, openTab, server, signedInTab, startApp, tabOf } from '../../test/tab';
import { failure } from '../../test/waiting';

const warnings = () => (console.warn as jasmine.Spy).calls.allArgs().flat();
const toOtherHost = (request, next) =>
  next(request.clone({ url: `https://api.test${request.url}` }));

async function signedInWith(interceptors, config = {}) {
  const providers = [
    provideHttpClient(withInterceptors(interceptors)),
    provideAuth({ endpoints, ...config }, withStorage('memory')),
  ];
  const tab = tabOf(await startApp(providers));
  await tab.login();
  return tab;
}

async function withRoutes(routes) {
  const tab = await openTab({ providers: [provideRouter(routes)] });
  return { ...tab, router: tab.app.injector.get(Router) };
}

const slips: Record<string, [() => Promise<() => Promise<unknown>>, RegExp]> = {
  'no interceptor': [async () => (await signedInWith([])).get, /authInterceptor is missing/],
  "a lazy route's own HttpClient": [
    async () => {
      const lazy = createEnvironmentInjector(
        [provideHttpClient()],
        (await signedInTab()).app.injector,
      );
      spyOn(window, 'fetch').and.callFake(server.fetch);
      return () => firstValueFrom(lazy.get(HttpClient).get('/api/me?key=right-horse'));
    },
    /authInterceptor is missing.*lazy route/,
  ],
  'a base-URL interceptor before ours': [
    async () => (await signedInWith([toOtherHost, authInterceptor])).get,
    /add 'https:\/\/api.test' to apiUrls, which makes it \['\/', 'https:\/\/api.test'\]/,
  ],
  'a second API called by authFetch': [
    async () => {
      const { app } = await signedInTab({ apiUrls: ['/api'] });
      spyOn(window, 'fetch').and.callFake(server.fetch);
      return () => runInInjectionContext(app.injector, authFetch)('https://api.test/api/me');
    },
    /GET https:\/\/api.test\/api\/me got 401.*\['\/api', 'https:\/\/api.test'\]/,
  ],
  'a base-URL interceptor after ours': [
    async () =>
      (await signedInWith([authInterceptor, toOtherHost], { apiUrls: ['https://api.test'] })).get,
    /List authInterceptor after/,
  ],
  'a later interceptor that sends the token elsewhere': [
    async () => (await signedInWith([authInterceptor, toOtherHost])).get,
    /going to https:\/\/api.test, outside apiUrls.*narrow apiUrls/,
  ],
  'a wrong endpoint': [
    async () => {
      const tab = await signedInWith([toOtherHost, authInterceptor]);
      server.script('/api/login', { status: 404 }, { status: 404 });
      return tab.login;
    },
    /POST https:\/\/api.test\/api\/login, which answered with HTTP 404/,
  ],
  'a token under an unknown name': [
    async () => {
      const body = { result: { key: testToken({}) }, 'alice@example.com': 'right-horse' };
      server.script('/api/login', { body }, { body });
      return (await openTab()).login;
    },
    /the keys result, result.key\. .*readTokens.*cookieSession/,
  ],
  'a refresh token under an unknown name': [
    async () => {
      const body = { accessToken: testToken({}), renewal: 'right-horse' };
      server.script('/api/login', { body }, { body });
      return (await openTab()).login;
    },
    /no refresh token.*the keys accessToken, renewal\..*readTokens.*refreshCookie/,
  ],
  'a wrong URL for the user': [
    async () => {
      server.script('/api/user', { status: 404 }, { status: 404 });
      return (await openTab({ features: [withUser({ url: '/api/user' })] })).login;
    },
    /load of the user got HTTP 404/,
  ],
  'a URL for the user that gives a web page': [
    async () => {
      server.script('/api/user', { body: '<!doctype html>' }, { body: '<!doctype html>' });
      return (await openTab({ features: [withUser({ url: '/api/user' })] })).login;
    },
    /load of the user got no JSON/,
  ],
  'a load of the user that gets a web page': [
    async () => {
      const page = { body: '<!doctype html>', headers: { 'Content-Type': 'text/html' } };
      server.script('/api/user', page, page);
      const user = withUser({ load: () => inject(HttpClient).get('/api/user') });
      return (await openTab({ features: [user] })).login;
    },
    /load of the user got no JSON/,
  ],
  ...Object.fromEntries(
    ['roles', 'role'].map((key) => [
      `a child's data.${key} that no guard checks`,
      [
        async () => {
          const children = [{ path: 'admin', data: { [key]: ['admin'] }, children: [] }];
          const tab = await withRoutes([{ path: 'shell', canActivate: [authGuard], children }]);
          await tab.login();
          return () => tab.router.navigateByUrl('/shell/admin');
        },
        new RegExp(`'admin' has data.${key}, but no guard checks.*canActivateChild`),
      ],
    ]),
  ),
  'a role in another spelling': [
    async () => {
      server.roles['alice'] = ['ROLE_ADMIN'];
      const tab = await routedTab();
      await tab.login();
      return () => tab.go('/admin');
    },
    /roles \[admin\], and the user has \[ROLE_ADMIN\]/,
  ],
  'a loginRoute that no route has': [
    async () => {
      const { router } = await withRoutes([
        { path: 'auth', children: [{ path: 'login', children: [] }] },
        { path: 'notes', canActivate: [authGuard], children: [] },
        { path: '**', children: [] },
      ]);
      return () => router.navigateByUrl('/notes');
    },
    /No route matches \/login.*Set loginRoute/,
  ],
  'a refresh token that will go by another name': [
    async () => {
      const body = { access_token: testToken({}), refresh_token: 'right-horse' };
      server.script('/api/login', { body }, { body });
      return (await openTab()).login;
    },
    /has 'refresh_token', but the refresh will post { refreshToken }/,
  ],
  'a refresh that gets 422': [
    async () => {
      const { auth } = await signedInTab();
      server.script('/api/refresh', { status: 422 });
      return () => auth.refresh();
    },
    /refresh got HTTP 422, with the fields refreshToken/,
  ],
  'a logout that the server refuses': [
    async () => {
      const tab = await openTab();
      server.script('/api/logout', { status: 400 }, { status: 400 });
      return () => tab.login().then(() => tab.auth.logout());
    },
    /answered the logout with HTTP 400.*backend's logout/,
  ],
  "one string from the backend's roles": [
    async () => {
      const backend = restBackend({ roles: () => 'Shop Admin' });
      return (await openTab({ features: [withBackend(backend)] })).login;
    },
    /returned one string with spaces.*Return a list/,
  ],
  "one string from withUser's roles": [
    async () => {
      const user = withUser({ url: '/api/user', roles: () => 'Shop Admin' });
      return (await openTab({ features: [user] })).login;
    },
    /returned one string with spaces.*Return a list/,
  ],
  'load with no url in a cookie session': [
    async () => {
      const user = withUser({ load: async () => ({ id: Math.random() }) });
      return (await openTab({ features: [withBackend(cookieSession()), user] })).login;
    },
    /has load but no url.*Give withUser a url/,
  ],
  'a static file that waits for a refresh': [
    async () => {
      const tab = await openTab();
      const { refreshToken } = server.issue('bob');
      await tab.auth.setTokens({ accessToken: testToken({ exp: 1 }), refreshToken });
      return () => tab.get('/i18n/en.json');
    },
    /i18n\/en.json had to wait.*set apiUrls/,
  ],
  'a login that gets 400': [
    async () => {
      server.script('/api/login', { status: 400 }, { status: 400 });
      return (await openTab()).login;
    },
    /login got HTTP 400, with the fields username, password/,
  ],
  'a second import of AuthModule': [
    async () => {
      const { app } = await signedInTab();
      return async () => createEnvironmentInjector([importProvidersFrom(AuthModule)], app.injector);
    },
    /imports AuthModule again.*once, in the root module/,
  ],
  'a second API that says 403': [
    async () => {
      const tab = await signedInTab();
      server.script('/api/me', { status: 403 }, { status: 403 });
      return () => tab.get('https://api.test/api/me');
    },
    /got 403, and had no token.*apiUrls/,
  ],
  'a wrong csrfCookie': [
    async () => {
      spyOnProperty(document, 'cookie').and.returnValue('csrftoken=right-horse; theme=dark');
      const backend = cookieSession({ csrfHeader: 'X-CSRF', csrfCookie: 'csrf' });
      const tab = await signedInTab({ features: [withBackend(backend)] });
      server.script('/api/me', { status: 403 }, { status: 403 });
      return tab.post;
    },
    /no cookie 'csrf'.*csrftoken, theme/,
  ],
  CORS: [
    async () => {
      server.script('/api/login', { status: 0 }, { status: 0 });
      spyOnProperty(navigator, 'onLine').and.returnValue(true);
      return (await openTab({ endpoints: { login: 'https://api.test/api/login' } })).login;
    },
    /POST https:\/\/api.test\/api\/login got no answer.*CORS is the likely cause/,
  ],
  'no roles found': [
    async () => {
      const tab = await routedTab();
      await tab.auth.setTokens({
        accessToken: testToken({ sub: 'right-horse', groups: ['admin'] }),
      });
      return () => tab.go('/admin');
    },
    /the claims sub, groups\..*restBackend\({ roles }\).*withUser/,
  ],
};

describe('in development mode, the library', () => {
  for (const [slip, [prepare, advice]] of Object.entries(slips)) {
    it(`explains ${slip} once, with no secret`, async () => {
      const act = await prepare();
      for (let time = 0; time < 2; time++) await act().catch(() => undefined);
      expect(warnings()).toEqual([jasmine.stringMatching(advice)]);
      expect(warnings()[0]).toContain('docs/troubleshooting.md#');
      expect(warnings()[0]).not.toMatch(/eyJ|right-horse|alice/);
    });
  }

  it('says nothing about a right set-up, whatever goes wrong at the server', async () => {
    const tab = await routedTab();
    await failure(tab.get());
    await failure(tab.auth.login({ password: 'wrong' }));
    await tab.login();
    await tab.go('/admin');
    await tab.get('https://other.test/api/public');
    await failure(tab.get('/api/me', { context: new HttpContext().set(SKIP_AUTH, true) }));
    await failure(tab.get('/api/me', { headers: { Authorization: 'own' } }));
    server.voidAccessTokens();
    server.script('/api/refresh', { status: 0 });
    await failure(tab.get());
    expect(warnings()).toEqual([]);
  });

  it('says nothing of roles that canActivateChild or a guard of the app checks', async () => {
    const data = { roles: ['user'] };
    const tab = await withRoutes([
      { path: 'a', canActivateChild: [authGuard], children: [{ path: 'b', data, children: [] }] },
      { path: 'c', canActivate: [authGuard, () => true], data: { role: 'x' }, children: [] },
    ]);
    await tab.login();
    for (const url of ['/a/b', '/c']) expect(await tab.router.navigateByUrl(url)).toBeTrue();
    expect(warnings()).toEqual([]);
  });

  it('points a unit test to provideAuthTesting', () => {
    expect(() => TestBed.inject(AuthService)).toThrowError(/provideAuthTesting\(\)/);
  });
});
