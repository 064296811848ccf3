import { HttpClient, provideHttpClient, withInterceptors, withXhr } from '@angular/common/http';
import { Component, inject, runInInjectionContext } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideRouter, Router, RouterOutlet, withHashLocation } from '@angular/router';
import { ApolloLink, gql, InMemoryCache } from '@apollo/client';
import { Apollo, provideApollo } from 'apollo-angular';
import { HttpLink } from 'apollo-angular/http';
import { authFetch, authGuard, authInterceptor, AuthService } from 'ngx-jwt-session';
import { guestGuard, Reauthentication } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { firstValueFrom } from 'rxjs';
import { clientActions } from './clients';
import { authProviders, slowStore } from './setups';

/** A bare app that tests set up through `window.setup`, and drive through `window.app`. */
const { setup } = window as any;
const realNow = Date.now;
let skewMs = setup.skewMs ?? 0;
Date.now = () => realNow() + skewMs;

@Component({ selector: 'app-root', template: '<router-outlet />', imports: [RouterOutlet] })
class App {}

@Component({ selector: 'app-page', template: '<textarea></textarea>' })
class Page {}

/** Marks when it was made, and when its data had come. */
@Component({ selector: 'app-data', template: '' })
class DataPage {
  constructor() {
    performance.mark('page');
    inject(HttpClient)
      .get('/api/me')
      .subscribe(() => performance.mark('data'));
  }
}

const routes = [
  { path: 'data', component: DataPage, canActivate: [authGuard] },
  { path: 'private', component: Page, canActivate: [authGuard] },
  { path: 'admin', component: Page, canActivate: [authGuard], data: { roles: ['admin'] } },
  { path: 'callback', component: Page, canActivate: [guestGuard] },
  { path: '**', component: Page },
];

const outcome = (promise: Promise<unknown>) =>
  promise.then(
    (value) => value ?? 'ok',
    (error) => `failed: ${error.error?.code ?? error.code ?? error.status ?? error.message}`,
  );

bootstrapApplication(App, {
  providers: [
    provideRouter(routes, withHashLocation()),
    provideHttpClient(withInterceptors([authInterceptor]), ...(setup.xhr ? [withXhr()] : [])),
    provideApollo(() => ({
      link: ApolloLink.from([
        authLink(),
        inject(HttpLink).create({ uri: setup.graphql ?? '/graphql' }),
      ]),
      cache: new InMemoryCache(),
      queryDeduplication: false,
    })),
    authProviders(setup),
  ],
}).then(({ injector }) => {
  const [auth, http, router] = [
    injector.get(AuthService),
    injector.get(HttpClient),
    injector.get(Router),
  ];
  const { client } = injector.get(Apollo);
  const events: string[] = [];
  const listening = auth.events$.subscribe((event) => events.push(Object.values(event).join(': ')));
  const me = (reply: Promise<any>) => outcome(reply.then((body) => body.me ?? body.sub));
  const ownFetch = runInInjectionContext(injector, authFetch);
  const app = {
    ...runInInjectionContext(injector, clientActions),
    /** Calls any method of `AuthService`. */
    call: (method, ...values) => outcome(Promise.resolve(auth[method](...values))),
    /** The body of any request through `HttpClient`. */
    request: (method, url, body?) => outcome(firstValueFrom(http.request(method, url, { body }))),
    fetch: (url = `${setup.api ?? ''}/api/me`, init = {}) =>
      me(ownFetch(url, init).then((reply) => (reply.ok ? reply.json() : Promise.reject(reply)))),
    login: (user = 'alice', more = {}) =>
      outcome(
        auth.login({ username: user, email: user, login: user, password: 'right-horse', ...more }),
      ),
    isAsked: () => injector.get(Reauthentication).isNeeded(),
    askForLogin: () => injector.get(Reauthentication).request(),
    cancelLogin: () => injector.get(Reauthentication).cancel(),
    logout: () => outcome(auth.logout()),
    refresh: () => outcome(auth.refresh()),
    get: (url = `${setup.api ?? ''}/api/me`) => me(firstValueFrom(http.get(url))),
    post: (url = '/api/me') => me(firstValueFrom(http.post(url, {}))),
    query: (fetchPolicy: any = 'no-cache') =>
      me(client.query({ query: gql('{ me }'), fetchPolicy }).then(({ data }) => data)),
    /** Moves the device's clock, then sends requests through the interceptor and the link. */
    burst(count, aheadMs = 0) {
      skewMs += aheadMs;
      return Promise.all(
        Array.from({ length: count }, (_, i) => (i % 2 ? app.query() : app.post())),
      );
    },
    async refreshMany(count) {
      listening.unsubscribe();
      for (let i = 0; i < count; i++) await auth.refresh();
    },
    moveClock: (ms) => (skewMs += ms),
    go: (url) => router.navigateByUrl(url).then(app.url),
    url: () => router.url.split('?')[0],
    status: () => auth.status(),
    reason: () => auth.signOutReason(),
    user: () => auth.claims()?.['sub'] ?? (auth.user() as any)?.id ?? null,
    profile: () => auth.user(),
    roles: () => auth.roles(),
    token: () => auth.getAccessToken(),
    events: () => events,
    storeReads: () => slowStore.reads,
  };
  Object.assign(window, { app });
});
