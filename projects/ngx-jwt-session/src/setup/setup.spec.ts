import { HttpClient, HttpContext, provideHttpClient, withInterceptors } from '@angular/common/http';
import { APP_BOOTSTRAP_LISTENER, importProvidersFrom, inject } from '@angular/core';
import { provideAppInitializer, type Signal } from '@angular/core';
import { AUTH_BACKEND, AUTH_ENDPOINTS, AUTH_OPTIONS, AUTH_STORAGE } from 'ngx-jwt-session';
import { AuthModule, AuthService, provideAuth, restBackend, SKIP_AUTH } from 'ngx-jwt-session';
import { withBackend, withIdleTimeout, withStorage } from 'ngx-jwt-session';
import { withDpop, withDurableRefresh, withReauthentication } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { firstValueFrom } from 'rxjs';
import { endpoints, mapStorage, server, startApp } from '../../test/tab';
import { failure } from '../../test/waiting';

async function userSeenBy(providers) {
  const { injector } = await startApp(providers);
  await injector.get(AuthService).login({ username: 'alice', password: 'right-horse' });
  server.voidAccessTokens();
  return (await firstValueFrom(injector.get(HttpClient).get<any>('/api/me'))).user;
}

describe('set-up', () => {
  const plain = [importProvidersFrom(AuthModule), { provide: AUTH_ENDPOINTS, useValue: endpoints }];
  const setups = {
    'AuthModule alone': plain,
    "AuthModule, then the app's provideHttpClient": [plain, provideHttpClient()],
    "the app's provideHttpClient, then AuthModule": [
      provideHttpClient(withInterceptors([])),
      plain,
    ],
    'AuthModule.forRoot': [
      importProvidersFrom(AuthModule.forRoot({ endpoints }, withStorage('memory'))),
    ],
  };
  for (const [name, providers] of Object.entries(setups)) {
    it(`works with ${name}`, async () => expect(await userSeenBy(providers)).toBe('alice'));
  }

  it('takes every token from a factory, after an initializer has loaded the config', async () => {
    let config;
    const storage = mapStorage();
    server.script('/config.json', { body: { endpoints, options: { storageKey: 'loaded' } } });
    const user = await userSeenBy([
      importProvidersFrom(AuthModule),
      provideAppInitializer(async () => {
        const context = new HttpContext().set(SKIP_AUTH, true);
        config = await firstValueFrom(inject(HttpClient).get('/config.json', { context }));
      }),
      { provide: AUTH_ENDPOINTS, useFactory: () => config.endpoints },
      { provide: AUTH_OPTIONS, useFactory: () => config.options },
      { provide: AUTH_BACKEND, useFactory: () => restBackend() },
      { provide: AUTH_STORAGE, useFactory: () => storage },
    ]);
    expect([user, [...storage.entries.keys()]]).toEqual(['alice', ['loaded']]);
  });

  const wrong: [RegExp, () => unknown][] = [
    [/endpoints.*AUTH_ENDPOINTS/, () => provideAuth()],
    [/endpoints.login must be a URL/, () => provideAuth({ endpoints: {} as any })],
    [/endpoints.login must be a URL/, () => provideAuth({ endpoints: { login: 'localhost:3/a' } })],
    [
      /endpoints.renew is unknown/,
      () => provideAuth({ endpoints: { login: '/', renew: '/' } as any }),
    ],
    [/timeout is unknown. Use .*timeoutMs/, () => provideAuth({ endpoints, timeout: 1 } as any)],
    [/timeoutMs must be a number/, () => provideAuth({ endpoints, timeoutMs: 0 })],
    [/refreshAheadMs must be/, () => provideAuth({ endpoints, refreshAheadMs: NaN })],
    [/apiUrls must be a list/, () => provideAuth({ endpoints, apiUrls: '/api' as any })],
    [/apiUrls.*no wildcard/, () => provideAuth({ endpoints, apiUrls: ['https://*.a.test'] })],
    [/apiUrls must be/, () => provideAuth({ endpoints, apiUrls: ['api.example.com'] })],
    [/loginRoute must be a route/, () => provideAuth({ endpoints, loginRoute: 'https://a.test' })],
    [/storage must be/, () => provideAuth({ endpoints }, withStorage('cookie' as any))],
    [
      /backend must come from a call/,
      () => provideAuth({ endpoints }, withBackend(restBackend as any)),
    ],
    [/withinMs must be/, () => withReauthentication({ withinMs: -1 })],
    [
      /withDurableRefresh needs endpoints.refresh/,
      () => provideAuth({ endpoints: { login: '/' } }, withDurableRefresh()),
    ],
    [
      /cannot work with 'memory'/,
      () => provideAuth({ endpoints }, withDurableRefresh(), withStorage('memory')),
    ],
    [
      /withDpop cannot work with cookieSession/,
      () => provideAuth({ endpoints }, withDpop(), withBackend(cookieSession())),
    ],
    [/afterMs must be/, () => withIdleTimeout({} as any)],
    [/warnBeforeMs less than/, () => withIdleTimeout({ afterMs: 1, warnBeforeMs: 1 })],
    [
      /refreshCookie needs endpoints.refresh/,
      () =>
        provideAuth(
          { endpoints: { login: '/' } },
          withBackend(restBackend({ refreshCookie: true })),
        ),
    ],
  ];
  wrong.forEach(([message, provide], index) => {
    it(`fails at the start with ${message} (${index})`, async () => {
      spyOn(console, 'error');
      const start = async () => {
        const { injector } = await startApp([provide()]);
        injector.get(APP_BOOTSTRAP_LISTENER).forEach((listener) => listener(null as any));
      };
      const error = await failure(start());
      expect(error.code).toBe('bad-config');
      expect(error.message).toMatch(message);
    });
  });

  it('types the claims as the app says, and hands out read-only signals', async () => {
    const { injector } = await startApp([provideAuth({ endpoints }, withStorage('memory'))]);
    const auth = injector.get<AuthService<{ name: string }>>(AuthService);
    const claims: Signal<{ name: string } | null> = auth.claims;
    // @ts-expect-error: no such claim
    expect(auth.claims()?.age).toBeUndefined();
    expect('set' in claims).toBeFalse();
  });
});
