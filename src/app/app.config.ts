import { provideHttpClient, withInterceptors, type HttpInterceptorFn } from '@angular/common/http';
import { inject, provideBrowserGlobalErrorListeners, type ApplicationConfig } from '@angular/core';
import { provideRouter } from '@angular/router';
import { ApolloLink, InMemoryCache } from '@apollo/client';
import { provideApollo } from 'apollo-angular';
import { HttpLink } from 'apollo-angular/http';
import { OperationTypeNode } from 'graphql';
import { AUTH_CALL, authInterceptor, provideAuth, restBackend, withBackend } from 'ngx-jwt-session';
import { Reauthentication, withIdleTimeout, withReauthentication } from 'ngx-jwt-session';
import { withSlidingSession, withUser } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { authWsLink } from 'ngx-jwt-session/apollo-ws';
import { concat, filter, ignoreElements, interval, take, takeUntil, throwError } from 'rxjs';
import { routes } from './app.routes';
import { watchRefreshes } from './tour/refresh-line';
import type { User } from './user';

/** Gives up after 10 s. A request's own `timeout` would also count the wait at the sign-in dialog. */
const limitTime: HttpInterceptorFn = (request, next) => {
  if (request.context.get(AUTH_CALL)) return next(request);
  const again = inject(Reauthentication);
  const seconds = interval(1000).pipe(filter(() => !again.isNeeded()));
  const failure = throwError(() => new Error('The request timed out.'));
  return next(request).pipe(takeUntil(concat(seconds.pipe(take(10), ignoreElements()), failure)));
};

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
