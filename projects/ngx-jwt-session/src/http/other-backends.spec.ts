import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { importProvidersFrom, inject, Injector, runInInjectionContext } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { HttpClientInMemoryWebApiModule } from 'angular-in-memory-web-api';
import { authFetch, authInterceptor, provideAuth, withBackend, withStorage } from 'ngx-jwt-session';
import { hasura } from 'ngx-jwt-session/backends';
import { firstValueFrom } from 'rxjs';
import { endpoints, openTab, server, signedInTab, tabOf } from '../../test/tab';
import { failure, until } from '../../test/waiting';

describe('angular-in-memory-web-api', () => {
  class Database {
    createDb = () => ({});
    get = ({ req, utils }) =>
      utils.createResponse$(() =>
        req.headers.get('Authorization') === 'Bearer second'
          ? { status: 200, body: { user: 'alice' } }
          : { status: 401, error: 'Expired' },
      );
    post = ({ req, utils, collectionName }) =>
      utils.createResponse$(() => {
        if (collectionName === 'refresh') return { status: 200, body: { token: 'second' } };
        return req.body.password === 'right-horse'
          ? { status: 200, body: { token: 'first', refreshToken: 'r' } }
          : { status: 401, error: 'Wrong password' };
      });
  }

  it('has its plain errors taken for the replies that they stand for', async () => {
    const app = await createApplication({
      providers: [
        provideHttpClient(withInterceptors([authInterceptor])),
        importProvidersFrom(HttpClientInMemoryWebApiModule.forRoot(Database, { delay: 0 })),
        provideAuth({ endpoints }, withStorage('memory')),
      ],
    });
    const tab = tabOf(app);
    const { code, reply } = await failure(tab.auth.login({ password: 'wrong' }));
    expect([code, reply]).toEqual(['invalid-credentials', { status: 401, body: 'Wrong password' }]);
    await tab.login();
    expect(await tab.get()).toEqual({ user: 'alice' });
    tab.close();
  });
});

it('lets a backend call inject for a refresh and a replay, as for any request', async () => {
  const handle = server.handle.bind(server);
  spyOn(server, 'handle').and.callFake((request) => (inject(Injector), handle(request)));
  const tab = await signedInTab();
  server.voidAccessTokens();
  expect(await tab.get()).toEqual({ user: 'alice' });
});

describe("a GraphQL backend's rejection at status 200", () => {
  const clients = {
    HttpClient: (tab, query) => firstValueFrom(tab.http.post('/graphql', { query })),
    authFetch: (tab, query) =>
      runInInjectionContext(tab.app.injector, authFetch)('/graphql', {
        method: 'POST',
        body: JSON.stringify({ query }),
      }).then((response) => response.json()),
  };
  const start = async () => {
    const headers = { 'Content-Type': 'application/json' };
    spyOn(window, 'fetch').and.callFake(
      async (request) => new Response((await server.fetch(request)).body, { headers }),
    );
    const tab = await openTab({ features: [withBackend(hasura())] });
    await tab.auth.setTokens(server.issue('alice'));
    server.voidAccessTokens();
    server.script('/api/refresh', { body: { data: server.issue('alice') } });
    return tab;
  };

  for (const [name, send] of Object.entries(clients)) {
    it(`is refreshed and replayed through ${name}`, async () => {
      expect(await send(await start(), 'mutation { save }')).toEqual({
        data: { save: 'save for alice' },
      });
    });

    it(`is not replayed through ${name} for a mutation that may have run in part`, async () => {
      const tab = await start();
      const error = { path: ['second'], extensions: { code: 'UNAUTHENTICATED' } };
      server.script('/graphql', { body: { data: null, errors: [error] } });
      await send(tab, 'mutation { first second }');
      await until(() => tab.events.includes('refreshed'));
      expect(server.to('/graphql').length).toBe(1);
    });
  }
});
