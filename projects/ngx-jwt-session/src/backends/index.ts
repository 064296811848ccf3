export { cookieSession, type CookieSessionOptions } from './cookie-session';
export { graphqlBackend } from './graphql-backend';
export type { GraphqlBackendOptions, GraphqlCall, GraphqlDocument } from './graphql-backend';
export { hasura } from './hasura';
export { oauth2, type OAuth2Options } from './oauth2';
export { simpleJwt } from './simple-jwt';
