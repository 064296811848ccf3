import { HashLocationStrategy, LocationStrategy } from '@angular/common';
import { inject, Injectable, provideAppInitializer } from '@angular/core';
import { ApolloLink, gql, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { Apollo, provideApollo } from 'apollo-angular';
import { HttpBatchLink } from 'apollo-angular/http';
import { authLink } from 'ngx-jwt-session/apollo';
import { auth as apolloServer } from '../../../docs/recipes/apollo-server';
import { auth as betterAuth } from '../../../docs/recipes/better-auth';
import { auth as betterAuthBearer } from '../../../docs/recipes/better-auth-bearer';
import { auth as betterAuthJwt } from '../../../docs/recipes/better-auth-jwt';
import { auth as django } from '../../../docs/recipes/sessions/django';
import { auth as laravel } from '../../../docs/recipes/sessions/laravel';
import { auth as passport } from '../../../docs/recipes/sessions/passport';
import { auth as rails } from '../../../docs/recipes/sessions/rails';
import { auth as fastApi } from '../../../docs/recipes/fast-api';
import { auth as flask } from '../../../docs/recipes/flask';
import { auth as flaskCookie } from '../../../docs/recipes/flask-cookie';
import { auth as flaskCookieOnly } from '../../../docs/recipes/flask-cookie-only';
import { auth as nestjs } from '../../../docs/recipes/nestjs';
import { auth as simpleJwt } from '../../../docs/recipes/simple-jwt';

/** A `<base>` may send a recipe's relative URLs to another origin. The routes must stay here. */
@Injectable()
class LocationOnThisPage extends HashLocationStrategy {
  override prepareExternalUrl(route: string) {
    return location.href.split('#')[0] + super.prepareExternalUrl(route);
  }
}

const forAnyOrigin = (recipe) => [
  recipe,
  { provide: LocationStrategy, useClass: LocationOnThisPage },
];

/** Apollo over a batch link, and `window.operate(text)` to run any operation through it. */
const overBatchLink = (createLink: () => ApolloLink) => [
  forAnyOrigin(apolloServer),
  provideApollo(() => ({
    link: ApolloLink.from([authLink(), createLink()]),
    cache: new InMemoryCache(),
    queryDeduplication: false,
  })),
  provideAppInitializer(() => {
    const { client } = inject(Apollo);
    const run = (text) =>
      text.startsWith('mutation')
        ? client.mutate<any>({ mutation: gql(text) })
        : client.query<any>({ query: gql(text), fetchPolicy: 'no-cache' });
    window['operate'] = (text) =>
      run(text).then(
        ({ data }) => Object.values<any>(data)[0].name,
        (error) => `failed: ${error.errors?.[0].extensions.code ?? error.code ?? error.message}`,
      );
  }),
];

/** The providers for each real server's test, by the name in `setup.recipe`. */
export const realServerRecipes = {
  flask: forAnyOrigin(flask),
  flaskCookie: forAnyOrigin(flaskCookie),
  flaskCookieOnly: forAnyOrigin(flaskCookieOnly),
  fastApi: forAnyOrigin(fastApi),
  simpleJwt: forAnyOrigin(simpleJwt),
  django: forAnyOrigin(django),
  laravel: forAnyOrigin(laravel),
  passport: forAnyOrigin(passport),
  rails: forAnyOrigin(rails),
  nestjs: forAnyOrigin(nestjs),
  betterAuth: forAnyOrigin(betterAuth),
  betterAuthBearer: forAnyOrigin(betterAuthBearer),
  betterAuthJwt: forAnyOrigin(betterAuthJwt),
  apolloBatchLink: overBatchLink(() => new BatchHttpLink({ uri: '/graphql' })),
  apolloAngularBatchLink: overBatchLink(() => inject(HttpBatchLink).create({ uri: '/graphql' })),
};
