import { aspNet, jhipster, nestjs, node, python, spring } from './commands.ts';

/** Why a server has no such endpoint. The checks then expect the library to do without. */
interface Missing {
  none: string;
}

/**
 * What the checks know of a server. Each has the user alice, answers `/api/me` with her name, and
 * keeps `/api/admin` from her. A GraphQL server has `me`, `saveProfile` and `admin` for that.
 */
export interface Description {
  name: string;
  /** Its name in the harness app's `realServerRecipes`. */
  recipe: string;
  command: string[];
  /** On `another` origin than the app, the server's own CORS settings apply. */
  origin: 'same' | 'another';
  api: 'rest' | 'graphql' | 'batched-graphql';
  /** The login's fields, less the password. */
  login: object;
  /** The signal of `AuthService` that has the user, and some of what it must hold. */
  user: ['user' | 'claims', object];
  roles: string[];
  /** The cookie that authorises an API request. Default: the `Authorization` header does. */
  tokenCookie?: string;
  /** What a caller gets from the part of the API that is for admins. */
  forbidden: string;
  /** The status and body with which the API turns down a token. Default: any 401. */
  rejection?: RegExp;
  /** With a plain server session, that answer makes the library ask here who is signed in. */
  askedAfterForbidden?: string;
  /** `call` matches a refresh's URL or body. Without one, `endsAs` is the reason at expiry. */
  refresh: { call: RegExp; onPageLoad: boolean } | (Missing & { endsAs: 'expired' | 'refused' });
  /** The server is set to accept each refresh token once, and a check confirms that. */
  rotates?: boolean;
  logout: { call: RegExp } | Missing;
  /** When the API stops taking the access token of a revoked session. */
  revocation: 'at-once' | 'at-expiry' | Missing;
  /** The server takes a token for a minute after its expiry. The checks do not wait for that. */
  hasLeeway?: boolean;
}

const flask = {
  api: 'rest',
  login: { username: 'alice' },
  user: ['user', { name: 'alice' }],
  roles: ['editor'],
  forbidden: '403',
  logout: { call: /^\/logout/ },
  revocation: 'at-once',
} satisfies Partial<Description>;

const apolloServer = {
  command: node('servers/apollo-server.ts'),
  api: 'batched-graphql',
  login: { username: 'alice' },
  user: ['user', { name: 'alice' }],
  roles: ['editor'],
  forbidden: 'FORBIDDEN',
  refresh: { call: /refresh\(/, onPageLoad: false },
  logout: { call: /logout\(/ },
  revocation: 'at-once',
} satisfies Partial<Description>;

const nestjsGraphql = {
  api: 'graphql',
  login: { email: 'alice@example.com' },
  user: ['user', { name: 'alice' }],
  roles: ['editor'],
  refresh: { call: /refresh\(/, onPageLoad: false },
  logout: { call: /logout\(/ },
  revocation: 'at-once',
} satisfies Partial<Description>;

const betterAuth = {
  // On the app's origin the browser would add the session cookie, and so hide a missing token.
  origin: 'another',
  api: 'rest',
  login: { email: 'alice@example.com' },
  user: ['user', { name: 'alice' }],
  roles: ['user', 'editor'],
  forbidden: '403',
  refresh: { none: 'the server extends a session by itself', endsAs: 'refused' },
  logout: { call: /^\/api\/auth\/sign-out/ },
  revocation: 'at-once',
} satisfies Partial<Description>;

const springJwt = {
  login: { username: 'alice' },
  user: ['claims', { sub: 'alice' }],
  roles: ['editor', 'user'],
  refresh: { call: /^\/login\/refresh/, onPageLoad: false },
  logout: { none: 'the server keeps no sessions' },
  revocation: 'at-once',
} satisfies Partial<Description>;

export const descriptions: Description[] = [
  {
    ...flask,
    name: 'Flask-JWT-Extended with headers',
    recipe: 'flask',
    command: python('servers/flask_server.py', 'headers'),
    origin: 'same',
    refresh: { call: /^\/refresh/, onPageLoad: false },
  },
  {
    ...flask,
    name: 'Flask-JWT-Extended with a refresh cookie',
    recipe: 'flaskCookie',
    command: python('servers/flask_server.py', 'refresh-cookie'),
    origin: 'same',
    refresh: { call: /^\/refresh/, onPageLoad: true },
  },
  {
    ...flask,
    name: 'Flask-JWT-Extended with cookies only',
    recipe: 'flaskCookieOnly',
    command: python('servers/flask_server.py', 'cookies'),
    origin: 'another',
    tokenCookie: 'access_token_cookie',
    refresh: { call: /^\/refresh/, onPageLoad: false },
  },
  {
    name: 'FastAPI',
    recipe: 'fastApi',
    command: python('servers/fastapi_server.py'),
    origin: 'another',
    api: 'rest',
    login: { username: 'alice', scope: 'me items' },
    user: ['user', { username: 'alice' }],
    roles: ['me', 'items'],
    forbidden: '401',
    refresh: { none: 'the tutorial has one token', endsAs: 'expired' },
    logout: { none: 'the server keeps no sessions' },
    revocation: 'at-once',
  },
  {
    name: 'Simple JWT',
    recipe: 'simpleJwt',
    command: python('servers/simple_jwt_server.py'),
    origin: 'same',
    api: 'rest',
    login: { username: 'alice' },
    user: ['user', { username: 'alice' }],
    roles: ['editor'],
    forbidden: '403',
    refresh: { call: /^\/api\/token\/refresh\//, onPageLoad: false },
    logout: { call: /^\/api\/token\/blacklist\// },
    revocation: 'at-expiry',
  },
  {
    ...apolloServer,
    name: "Apollo Server with Apollo's batch link",
    recipe: 'apolloBatchLink',
    origin: 'another',
  },
  {
    ...apolloServer,
    name: "Apollo Server with apollo-angular's batch link",
    recipe: 'apolloAngularBatchLink',
    origin: 'same',
  },
  {
    name: 'NestJS',
    recipe: 'nestjs',
    command: nestjs('nestjs'),
    origin: 'another',
    api: 'rest',
    login: { username: 'alice' },
    user: ['user', { username: 'alice' }],
    roles: ['editor'],
    forbidden: '403',
    refresh: { none: 'the docs have one token', endsAs: 'expired' },
    logout: { none: 'the server keeps no sessions' },
    revocation: 'at-once',
  },
  {
    ...nestjsGraphql,
    name: 'NestJS with GraphQL',
    recipe: 'nestjsGraphql',
    command: nestjs('nestjs-graphql'),
    origin: 'another',
    forbidden: 'FORBIDDEN',
    rejection: /^200 .*"code":"UNAUTHENTICATED"/,
  },
  {
    ...nestjsGraphql,
    name: 'NestJS with GraphQL and error codes of its own',
    recipe: 'nestjsOwnCodes',
    command: nestjs('nestjs-graphql', 'own-codes'),
    origin: 'same',
    forbidden: '403',
    rejection: /^200 {"errors":\[{"message":"Unauthorized","code":401}]/,
  },
  {
    ...betterAuth,
    name: 'better-auth with its cookie',
    recipe: 'betterAuth',
    command: node('servers/better-auth.ts', 'cookie'),
    tokenCookie: 'better-auth.session_token',
    askedAfterForbidden: '/api/auth/get-session',
  },
  {
    ...betterAuth,
    name: 'better-auth with the bearer plugin',
    recipe: 'betterAuthBearer',
    command: node('servers/better-auth.ts', 'bearer'),
  },
  {
    ...betterAuth,
    name: 'better-auth with the jwt plugin',
    recipe: 'betterAuthJwt',
    command: node('servers/better-auth.ts', 'jwt'),
    user: ['claims', { name: 'alice' }],
    refresh: { call: /^\/api\/auth\/token/, onPageLoad: true },
    revocation: 'at-expiry',
  },
  {
    name: 'ASP.NET Core Identity with tokens',
    recipe: 'aspNet',
    command: aspNet('tokens'),
    origin: 'another',
    api: 'rest',
    login: { email: 'alice@example.com' },
    user: ['user', { email: 'alice@example.com' }],
    // Its tokens are opaque, and `/manage/info` names no roles.
    roles: [],
    forbidden: '403',
    refresh: { call: /^\/refresh/, onPageLoad: false },
    logout: { none: 'the server keeps no sessions' },
    revocation: 'at-expiry',
  },
  {
    ...springJwt,
    name: 'Spring Boot 4 as a resource server',
    recipe: 'springRest',
    command: spring(4, 'JwtServer'),
    origin: 'another',
    api: 'rest',
    forbidden: '403',
  },
  {
    ...springJwt,
    name: 'Spring for GraphQL behind a resource server',
    recipe: 'springGraphql',
    command: spring(4, 'JwtServer'),
    origin: 'another',
    api: 'graphql',
    forbidden: 'FORBIDDEN',
  },
  {
    ...springJwt,
    name: 'Spring for GraphQL behind a filter that ignores a bad token',
    recipe: 'springGraphql',
    command: spring(4, 'JwtServer', '--ignoresBadTokens=true'),
    origin: 'same',
    api: 'graphql',
    forbidden: 'FORBIDDEN',
    rejection: /^200 .*"classification":"UNAUTHORIZED"/,
  },
  {
    name: 'JHipster with JWTs',
    recipe: 'jhipster',
    command: jhipster('jwt'),
    origin: 'same',
    api: 'rest',
    login: { username: 'alice' },
    user: ['user', { login: 'alice' }],
    roles: ['ROLE_USER'],
    forbidden: '403',
    refresh: { none: 'the server issues one token', endsAs: 'expired' },
    logout: { none: 'the server keeps no sessions' },
    revocation: { none: 'the server keeps no sessions' },
    hasLeeway: true,
  },
  {
    name: 'Keycloak',
    recipe: 'keycloak',
    command: node('servers/keycloak.ts'),
    origin: 'another',
    api: 'rest',
    login: { username: 'alice' },
    user: ['claims', { preferred_username: 'alice' }],
    roles: ['editor'],
    forbidden: '403',
    refresh: { call: /grant_type=refresh_token/, onPageLoad: false },
    rotates: true,
    logout: { call: /\/revoke / },
    revocation: 'at-expiry',
  },
];
