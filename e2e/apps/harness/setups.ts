import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { AUTH_OPTIONS, provideAuth, restBackend, withBackend, withStorage } from 'ngx-jwt-session';
import {
  withDpop,
  withDurableRefresh,
  withIdleTimeout,
  withReauthentication,
  withSlidingSession,
  withUser,
} from 'ngx-jwt-session';
import { cookieSession, oauth2 as oauth2Backend } from 'ngx-jwt-session/backends';
import { map } from 'rxjs';
import { adoptOldTokens } from '../../../docs/recipes/adopt-tokens';
import { auth as anyDocument } from '../../../docs/recipes/any-document';
import { cookieStore } from '../../../docs/recipes/cookie-store';
import { auth as feathers } from '../../../docs/recipes/feathers';
import { auth as graphqlPair } from '../../../docs/recipes/graphql-pair';
import { auth as hasura } from '../../../docs/recipes/hasura';
import { auth as hasuraArguments } from '../../../docs/recipes/hasura-arguments';
import { auth as oauth2 } from '../../../docs/recipes/oauth2';
import { auth as replyHeaders } from '../../../docs/recipes/reply-headers';
import { auth as singleToken } from '../../../docs/recipes/single-token';
import { auth as spring } from '../../../docs/recipes/spring';
import { clientRecipes } from './clients';
import { realServerRecipes } from './real-servers';

const slowly = (act) => new Promise<any>((resolve) => setTimeout(() => resolve(act()), 80));

/** Asynchronous, and invisible to the library's `storage` listener. */
export const slowStore = {
  reads: 0,
  getItem: (key) => (slowStore.reads++, slowly(() => localStorage.getItem(`${key}.slow`))),
  setItem: (key, value) => slowly(() => localStorage.setItem(`${key}.slow`, value)),
  removeItem: (key) => slowly(() => localStorage.removeItem(`${key}.slow`)),
};

/** An app's interceptor that shapes both requests and replies. */
const unwrapping = provideHttpClient(
  withInterceptors([
    (request, next) =>
      next(request.clone({ setHeaders: { 'x-app': 'yes' } })).pipe(
        map((event: any) =>
          event.body?.wrapped ? event.clone({ body: event.body.wrapped }) : event,
        ),
      ),
  ]),
);

const logoutByBearer = ({ accessToken, refreshToken }: any) => ({
  body: { refreshToken },
  headers: { Authorization: `Bearer ${accessToken}` },
});

const recipes = {
  ...realServerRecipes,
  ...clientRecipes,
  spring,
  singleToken,
  graphqlPair,
  replyHeaders,
  hasura,
  hasuraArguments,
  anyDocument: anyDocument(slowStore, () => slowly(() => 'alice')),
  oauth2,
  feathers,
};

export function authProviders(setup) {
  const {
    recipe,
    config,
    storage = 'local',
    refreshCookie,
    cookieOnly,
    oidc,
    user,
    idle,
    sliding,
    adopts,
    api = '',
  } = setup;
  const token = `${oidc}/oidc/token`;
  const endpoints = oidc
    ? { login: token, refresh: token, logout: `${token}/revocation` }
    : { login: `${api}/api/login`, refresh: `${api}/api/refresh`, logout: `${api}/api/logout` };
  const features = [
    withStorage(storage === 'slow' ? slowStore : storage),
    withBackend(
      cookieOnly
        ? cookieSession(cookieOnly)
        : restBackend({
            refreshCookie,
            ...(setup.logsOutByBearer && { logout: logoutByBearer }),
            ...(setup.hasTenants && { userId: ({ tenant, sub }) => [tenant, sub] }),
          }),
    ),
    ...(user ? [withUser({ url: `${api}/api/user`, ...user })] : []),
    ...(oidc ? [withBackend(oauth2Backend({ clientId: 'web', scope: 'openid' }))] : []),
    ...(setup.durable ? [withDurableRefresh()] : []),
    ...(setup.dpop ? [withDpop()] : []),
    ...(idle ? [withIdleTimeout(idle)] : []),
    ...(sliding ? [withSlidingSession()] : []),
  ];
  return [
    recipes[recipe] ?? provideAuth({ endpoints, ...config }, ...features),
    // Listed later, so it takes the place of any other storage, a recipe's too.
    storage === 'cookie' ? cookieStore : [],
    adopts ? adoptOldTokens : [],
    setup.again ? provideAuth({}, withReauthentication()) : [],
    setup.options ? { provide: AUTH_OPTIONS, useValue: setup.options } : [],
    setup.unwrapsReplies ? unwrapping : [],
  ];
}
