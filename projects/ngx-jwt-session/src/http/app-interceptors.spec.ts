import { HttpClient, HttpContext, HttpResponse } from '@angular/common/http';
import { HttpErrorResponse, provideHttpClient, withInterceptors } from '@angular/common/http';
import { withRequestsMadeViaParent } from '@angular/common/http';
import { createEnvironmentInjector, importProvidersFrom, inject } from '@angular/core';
import { gql } from '@apollo/client';
import { HttpBatchLink, HttpLink } from 'apollo-angular/http';
import { authInterceptor, AuthModule, AuthService, provideAuth } from 'ngx-jwt-session';
import { withBackend, withStorage } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { graphqlBackend } from 'ngx-jwt-session/backends';
import { catchError, EMPTY, firstValueFrom, from, lastValueFrom, map, NEVER } from 'rxjs';
import { of, retry, tap, throwError } from 'rxjs';
import { clientOf } from '../../test/apollo';
import { endpoints, server, startApp, tabOf } from '../../test/tab';
import { failure, pass, until, useFakeClock } from '../../test/waiting';

const chain = (...interceptors) => provideHttpClient(withInterceptors(interceptors));
const places = {
  'before ours': (theirs, ...features) => [
    chain(theirs, authInterceptor),
    provideAuth({ endpoints }, ...features),
  ],
  'after ours': (theirs, ...features) => [
    chain(authInterceptor, theirs),
    provideAuth({ endpoints }, ...features),
  ],
  'beside AuthModule': (theirs, ...features) => [
    importProvidersFrom(AuthModule.forRoot({ endpoints }, ...features)),
    chain(theirs),
  ],
};

const onError = (handle) => (request, next) => next(request).pipe(catchError(handle));
const onBody = (shape) => (request, next) =>
  next(request).pipe(map((event: any) => event.clone({ body: shape(event.body) })));
const hiders = {
  'throws its own error': onError(({ message }) => throwError(() => new Error(message))),
  'swallows errors': onError(() => EMPTY),
  'turns errors into replies': onError(() => of(new HttpResponse({ body: { failed: true } }))),
  'calls every error a 500': onError(() =>
    throwError(() => new HttpErrorResponse({ status: 500 })),
  ),
  'waits on a promise': (request, next) => from(lastValueFrom(next(request))),
};

for (const [place, providersFor] of Object.entries(places)) {
  const start = async (theirs, ...features) => {
    const tab = tabOf(await startApp(providersFor(theirs, withStorage('memory'), ...features)));
    await tab.auth.setTokens(server.issue('alice'));
    return tab;
  };

  describe(`an interceptor of the app, ${place},`, () => {
    useFakeClock();

    for (const [habit, theirs] of Object.entries(hiders)) {
      it(`that ${habit} hides no rejection, refusal or wrong password`, async () => {
        const tab = await start(theirs);
        server.voidAccessTokens();
        expect(await tab.post()).toEqual({ user: 'alice' });
        const wrong = await failure(tab.auth.login({ username: 'bob', password: 'nope' }));
        expect([wrong.code, wrong.reply.status]).toEqual(['invalid-credentials', 401]);
        server.revokeAll();
        await tab.get().catch(() => undefined);
        expect(tab.auth.signOutReason()).toBe('refused');
      });
    }

    it('that never answers after an error hides no refusal', async () => {
      const { auth } = await start(onError(() => NEVER));
      server.revokeAll();
      const refresh = failure(auth.refresh());
      await pass(0);
      await pass(5000);
      expect((await refresh).code).toBe('session-expired');
    });

    it('that calls every error a 401 ends no session in an outage', async () => {
      const { auth } = await start(
        onError(() => throwError(() => new HttpErrorResponse({ status: 401 }))),
      );
      server.script('/api/refresh', { status: 503 });
      expect((await failure(auth.refresh())).code).toBe('unavailable');
    });

    const loggingOut = (request, next) => {
      const auth = inject(AuthService);
      return next(request).pipe(tap({ error: ({ status }) => status === 401 && auth.logout() }));
    };

    it('that logs out on 401 sees none that a replay fixes, or that an outage causes', async () => {
      const tab = await start(loggingOut);
      server.voidAccessTokens();
      expect(await tab.get()).toEqual({ user: 'alice' });
      await pass(100_000);
      server.script('/api/refresh', { status: 503 });
      expect((await failure(tab.get())).status).toBe(0);
      expect(tab.auth.status()).toBe('signed-in');
    });

    it('still sees a rejection that the replay does not fix', async () => {
      const tab = await start(loggingOut);
      server.script('/api/me', { status: 401 }, { status: 401 });
      await failure(tab.get());
      expect([server.to('/api/me').length, tab.auth.signOutReason()]).toEqual([2, 'logout']);
    });

    for (const Link of [HttpLink, HttpBatchLink]) {
      const clientIn = (tab) =>
        clientOf(tab, () => [authLink(), inject<any>(Link).create({ uri: '/graphql' })]);
      const outcomes = async (client) => {
        const sent = ['a', 'b'].map((name) => client.query({ query: gql(`{ ${name} }`) }));
        const settled = Promise.all(sent.map((query) => query.catch((error) => error)));
        // The batch link gathers operations for 10 ms.
        await pass(0);
        await pass(10);
        return settled;
      };
      const requests = Link === HttpLink ? 2 : 1;

      it(`sees no 401 of ${Link.name} that a replay fixes`, async () => {
        const tab = await start(loggingOut);
        server.script('/graphql', ...Array(requests).fill({ status: 401 }));
        const results = await outcomes(clientIn(tab));
        expect(results.map(({ data }) => data)).toEqual([
          { a: 'a for alice' },
          { b: 'b for alice' },
        ]);
      });

      it(`cannot hide a GraphQL rejection from ${Link.name}, which replays once`, async () => {
        const throwing = onBody((body) => ([body].flat()[0].errors ? body.no.such.field : body));
        const tab = await start(throwing);
        spyOn(server, 'userOf');
        await outcomes(clientIn(tab));
        expect(server.to('/graphql').length).toBe(requests * 2);
        expect(server.to('/api/refresh').length).toBe(1);
      });
    }

    it('shapes the successful replies to our calls', async () => {
      const tab = await start(onBody((body) => body.result ?? body));
      server.script('/api/login', { body: { result: server.issue('bob') } });
      await tab.login();
      expect(tab.user()).toBe('bob');
    });

    it('that unwraps replies hides no GraphQL refusal', async () => {
      const backend = withBackend(graphqlBackend({ login: '{ a }', refresh: '{ a }' }));
      const { auth } = await start(
        onBody((body) => body.data),
        backend,
      );
      const errors = [{ extensions: { code: 'UNAUTHENTICATED' } }];
      server.script('/api/refresh', { body: { data: {}, errors } });
      expect((await failure(auth.refresh())).code).toBe('session-expired');
    });

    it('may retry our calls, and a replay', async () => {
      const tab = await start((request, next) => next(request).pipe(retry(1)));
      server.voidAccessTokens();
      server.script('/api/refresh', { status: 503 });
      server.script('/api/me', { status: 401 }, { status: 503 });
      expect(await tab.get()).toEqual({ user: 'alice' });
    });
  });
}

describe('an interceptor of the app that runs after ours', () => {
  const start = async (theirs) => {
    const tab = tabOf(await startApp(places['after ours'](theirs, withStorage('memory'))));
    await tab.login();
    server.voidAccessTokens();
    return tab;
  };

  it('gets the token, and its copies of it are renewed for the replay', async () => {
    const tab = await start((request, next) => {
      const token = request.headers.get('Authorization')?.slice('Bearer '.length);
      return next(token ? request.clone({ setHeaders: { 'x-copy': `JWT ${token}` } }) : request);
    });
    await tab.get();
    const copies = server.to('/api/me').map(({ headers, token }) => [headers.get('x-copy'), token]);
    expect(copies).toEqual(copies.map(([, token]) => [`JWT ${token}`, token]));
    expect(copies[0]).not.toEqual(copies[1]);
  });

  it('can take the token off for good', async () => {
    const tab = await start((request, next) =>
      next(request.clone({ headers: request.headers.delete('Authorization') })),
    );
    await failure(tab.get());
    expect(server.to('/api/me').filter(({ token }) => token)).toEqual([]);
  });

  it('still gets a replay if it gives the request a new context', async () => {
    const tab = await start((request, next) => next(request.clone({ context: new HttpContext() })));
    expect(await tab.get()).toEqual({ user: 'alice' });
  });

  it('is not confused by one context on many requests', async () => {
    const tab = await start((request, next) => next(request));
    const context = new HttpContext();
    await Promise.all([tab.get('/api/a', { context }), tab.get('/api/b', { context })]);
    expect([...context.keys()]).toEqual([]);
  });

  it("replays once in a lazy route's HttpClient that hands on to the root's", async () => {
    const tab = await start(hiders['throws its own error']);
    const lazy = createEnvironmentInjector(
      [provideHttpClient(withInterceptors([authInterceptor]), withRequestsMadeViaParent())],
      tab.app.injector,
    );
    server.script('/api/me', ...Array(3).fill({ status: 401 }));
    await failure(firstValueFrom(lazy.get(HttpClient).get('/api/me')));
    await until(() => tab.events.includes('refreshed'));
    expect(server.to('/api/me').length).toBe(2);
  });
});
