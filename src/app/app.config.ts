import { provideHttpClient, withInterceptors, type HttpInterceptorFn } from '@angular/common/http';
import { inject, provideBrowserGlobalErrorListeners, type ApplicationConfig } from '@angular/core';
import { provideRouter } from '@angular/router';
import { ApolloLink, InMemoryCache } from '@apollo/client';
import { provideApollo } from 'apollo-angular';
import { HttpLink } from 'apollo-angular/http';
import { OperationTypeNode } from 'graphql';
import { AUTH_CALL, authInterceptor, provideAuth, restBackend, withBackend } from 'ngx-jwt-session';
import {
  withIdleTimeout,
  withReauthentication,
  withSlidingSession,
  withUser,
} from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { authWsLink } from 'ngx-jwt-session/apollo-ws';
import { routes } from './app.routes';
import { watchRefreshes } from './tour/refresh-line';
import type { User } from './user';

/** Counts only the time on the network, not the wait for a login. The library limits its own calls. */
const limitTime: HttpInterceptorFn = (request, next) =>
  next(request.context.get(AUTH_CALL) ? request : request.clone({ timeout: 10_000 }));

export const appConfig: ApplicationConfig = {
  providers: [
    provideBrowserGlobalErrorListeners(),
    provideRouter(routes),
    provideHttpClient(withInterceptors([authInterceptor, limitTime, watchRefreshes])),
    provideAuth(
      {
        endpoints: {
          login: '/api/cookie/login',
          refresh: '/api/cookie/refresh',
          logout: '/api/cookie/logout',
        },
        apiUrls: ['/api', '/graphql'],
        homeRoute: '/notes',
        forbiddenRoute: '/unauthorized',
      },
      withBackend(restBackend({ refreshCookie: true })),
      withUser<User>({ url: '/api/profile', roles: (user) => user.roles }),
      withReauthentication(),
      withSlidingSession(),
      withIdleTimeout({ afterMs: 900_000, warnBeforeMs: 60_000, exceptRemembered: true }),
    ),
    provideApollo(() => {
      // A list of notes always arrives whole.
      const cache = new InMemoryCache({
        typePolicies: { Query: { fields: { notes: { merge: false } } } },
      });
      const link = ApolloLink.split(
        ({ operationType }) => operationType === OperationTypeNode.SUBSCRIPTION,
        authWsLink({ url: '/graphql' }),
        ApolloLink.from([authLink({ cache }), inject(HttpLink).create({ uri: '/graphql' })]),
      );
      return { cache, link };
    }),
  ],
};
