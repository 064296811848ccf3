import { createEnvironmentInjector, EnvironmentInjector, inject } from '@angular/core';
import { provideAppInitializer, runInInjectionContext } from '@angular/core';
import { Router } from '@angular/router';
import { Apollo, gql } from 'apollo-angular';
import {
  authGuard,
  provideAuth,
  restBackend,
  withBackend,
  withReauthentication,
} from 'ngx-jwt-session';
import { auth as oneTimeCode } from '../../../docs/recipes/ways-in/one-time-code';
import { auth as socialCallback } from '../../../docs/recipes/ways-in/social-callback';
import { auth as socialSession } from '../../../docs/recipes/ways-in/social-session';

const endpoints = { login: '/api/login', refresh: '/api/refresh', logout: '/api/logout' };

/** Puts a recipe's component at `path`, ahead of the harness's own routes. */
const page = (path: string, load: () => Promise<object>, canActivate: any[] = []) =>
  provideAppInitializer(() => {
    const router = inject(Router);
    const loadComponent = async () => Object.values(await load())[0];
    router.resetConfig([{ path, loadComponent, canActivate }, ...router.config]);
  });

/** The providers for the tests of ways in and of other clients, by the name in `setup.recipe`. */
export const clientRecipes = {
  loginPage: [
    provideAuth({ endpoints }),
    page('login', () => import('../../../docs/recipes/login')),
  ],
  signInAgain: [
    provideAuth({ endpoints }, withReauthentication()),
    page('draft', () => import('../../../docs/recipes/sign-in-again'), [authGuard]),
  ],
  signUp: [
    provideAuth({ endpoints }),
    page('sign-up', () => import('../../../docs/recipes/ways-in/sign-up')),
  ],
  oneTimeCode: [
    oneTimeCode,
    page('login', () => import('../../../docs/recipes/ways-in/one-time-code-page')),
  ],
  socialCallback,
  ownCallbackPage: [
    provideAuth({ endpoints }, withBackend(restBackend({ refreshCookie: true }))),
    page('signed-in', () => import('./own-callback-page')),
  ],
  socialSession,
  passkey: [
    provideAuth({ endpoints }),
    page('passkey', () => import('../../../docs/recipes/ways-in/passkey')),
  ],
};

const liveClients = {
  serverSentEvents: () => import('../../../docs/recipes/clients/server-sent-events'),
  signalR: () => import('../../../docs/recipes/clients/signalr'),
  socketIo: () => import('../../../docs/recipes/clients/socket-io'),
};

/** More functions for `window.app`. This runs in an injection context. */
export function clientActions() {
  const injector = inject(EnvironmentInjector);
  let latest: () => string | null;
  return {
    async listen(client: keyof typeof liveClients, url: string) {
      const { latestMessage } = await liveClients[client]();
      latest = runInInjectionContext(injector, () => latestMessage(url));
    },
    latestMessage: () => latest(),
    async queryByFetch() {
      const { apollo } = await import('../../../docs/recipes/clients/apollo-http-link');
      const { client } = createEnvironmentInjector([apollo], injector).get(Apollo);
      return client.query<{ me: string }>({ query: gql('{ me }') }).then(
        ({ data }) => data?.me,
        (error) => `failed: ${error.code ?? error.message}`,
      );
    },
  };
}
