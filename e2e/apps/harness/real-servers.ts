import { HashLocationStrategy, LocationStrategy } from '@angular/common';
import { inject, Injectable, provideAppInitializer } from '@angular/core';
import { ApolloLink, gql, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { Apollo, provideApollo } from 'apollo-angular';
import { HttpBatchLink, HttpLink } from 'apollo-angular/http';
import { AuthService, provideAuth, withBackend, withStorage } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { auth as apolloServer } from '../../../docs/recipes/apollo-server';
import { auth as aspNet } from '../../../docs/recipes/asp-net';
import { auth as betterAuth } from '../../../docs/recipes/better-auth';
import { auth as betterAuthBearer } from '../../../docs/recipes/better-auth-bearer';
import { auth as betterAuthJwt } from '../../../docs/recipes/better-auth-jwt';
import { auth as aspNetSession } from '../../../docs/recipes/sessions/asp-net';
import { auth as django } from '../../../docs/recipes/sessions/django';
import {
  auth as jhipsterSession,
  logIn as logInToSession,
} from '../../../docs/recipes/sessions/jhipster';
import { auth as laravel } from '../../../docs/recipes/sessions/laravel';
import { auth as passport } from '../../../docs/recipes/sessions/passport';
import { auth as rails } from '../../../docs/recipes/sessions/rails';
import { auth as springSession } from '../../../docs/recipes/sessions/spring';
import { auth as springSpa } from '../../../docs/recipes/sessions/spring-spa';
import { auth as fastApi } from '../../../docs/recipes/fast-api';
import { auth as flask } from '../../../docs/recipes/flask';
import { auth as flaskCookie } from '../../../docs/recipes/flask-cookie';
import { auth as flaskCookieOnly } from '../../../docs/recipes/flask-cookie-only';
import { backend as ownCodes } from '../../../docs/recipes/graphql-own-codes';
import { auth as jhipster, logIn as logInForJwt } from '../../../docs/recipes/jhipster';
import { auth as keycloak } from '../../../docs/recipes/keycloak';
import { auth as nestjs } from '../../../docs/recipes/nestjs';
import { auth as nestjsGraphql } from '../../../docs/recipes/nestjs-graphql';
import { auth as simpleJwt } from '../../../docs/recipes/simple-jwt';
import { auth as spring } from '../../../docs/recipes/spring';

/** A `<base>` may send a recipe's relative URLs to another origin. The routes must stay here. */
@Injectable()
class LocationOnThisPage extends HashLocationStrategy {
  override prepareExternalUrl(route: string) {
    return location.href.split('#')[0] + super.prepareExternalUrl(route);
  }
}

/** `window.refusalOf(credentials)` gives a failed login's code, and the login page's message. */
const refusals = () =>
  provideAppInitializer(() => {
    const auth = inject(AuthService);
    window['refusalOf'] = (credentials) =>
      auth.login(credentials).catch(async (error) => {
        const { explainLoginError } = await import('../../../docs/recipes/login');
        return {
          code: error.code,
          isChallenge: !!error.challenge,
          message: explainLoginError(error),
        };
      });
  });

const forAnyOrigin = (recipe) => [
  recipe,
  refusals(),
  { provide: LocationStrategy, useClass: LocationOnThisPage },
];

/** Apollo over a link, and `window.operate(text)` to run any operation through it. */
const withApollo = (recipe, createLink: () => ApolloLink) => [
  forAnyOrigin(recipe),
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
    const codeOf = ({ code, extensions }) => code ?? extensions.code ?? extensions.classification;
    window['operate'] = (text) =>
      run(text).then(
        ({ data }) => Object.values<any>(data)[0].name,
        (error) => `failed: ${error.errors?.map(codeOf)[0] ?? error.code ?? error.message}`,
      );
  }),
];

const httpLink = () => inject(HttpLink).create({ uri: '/graphql' });

/** Offers a recipe's own function for the login as `window.logIn(credentials)`. */
const withLogIn = (recipe, logIn) => [
  forAnyOrigin(recipe),
  provideAppInitializer(() => {
    const auth = inject(AuthService);
    window['logIn'] = (credentials) => logIn(auth, credentials);
  }),
];

/** The recipe gives each tab a session of its own, and the checks need tabs that share one. */
const springInAllTabs = [spring, provideAuth({}, withStorage('local'))];

/** Only the recipe's example hosts are replaced. */
const oidc = '/realms/your-realm/protocol/openid-connect';
const keycloakOnThisHost = [
  keycloak,
  provideAuth({
    endpoints: { login: `${oidc}/token`, refresh: `${oidc}/token`, logout: `${oidc}/revoke` },
    apiUrls: ['/api'],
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
  nestjsGraphql: withApollo(nestjsGraphql, httpLink),
  nestjsOwnCodes: withApollo([nestjsGraphql, provideAuth({}, withBackend(ownCodes))], httpLink),
  betterAuth: forAnyOrigin(betterAuth),
  betterAuthBearer: forAnyOrigin(betterAuthBearer),
  betterAuthJwt: forAnyOrigin(betterAuthJwt),
  apolloBatchLink: withApollo(apolloServer, () => new BatchHttpLink({ uri: '/graphql' })),
  apolloAngularBatchLink: withApollo(apolloServer, () =>
    inject(HttpBatchLink).create({ uri: '/graphql' }),
  ),
  aspNet: forAnyOrigin(aspNet),
  aspNetSession: forAnyOrigin(aspNetSession),
  springSession: forAnyOrigin(springSession),
  springSpa: forAnyOrigin(springSpa),
  springRest: forAnyOrigin(springInAllTabs),
  springGraphql: withApollo(springInAllTabs, httpLink),
  jhipster: withLogIn(jhipster, logInForJwt),
  jhipsterSession: withLogIn(jhipsterSession, logInToSession),
  keycloak: forAnyOrigin(keycloakOnThisHost),
};
