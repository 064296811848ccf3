import { aspNet, jhipster, node, python, spring } from './commands.ts';

// Each server has the users alice and bob, and the same few API routes. Its login, logout,
// remember-me and CSRF code is the framework's own.

const byName = (username) => ({ username });
const byEmail = (name) => ({ email: `${name}@example.com` });
const django = {
  recipe: 'django',
  command: python('servers/sessions/django_server.py'),
  fields: byName,
  sessionCookie: 'sessionid',
  csrfCookie: 'csrftoken',
  invalid: 400,
};
const passport = { recipe: 'passport', fields: byName, sessionCookie: 'connect.sid' };
const laravel = {
  recipe: 'laravel',
  command: ['php', '-S', '127.0.0.1:0', 'servers/sessions/laravel.php'],
  fields: byEmail,
  sessionCookie: 'laravel_session',
  csrfCookie: 'XSRF-TOKEN',
  remember: { remember: true },
};
const rails = {
  recipe: 'rails',
  command: ['puma', '--bind', 'tcp://127.0.0.1:0', 'servers/sessions/rails.ru'],
  fields: byEmail,
  sessionCookie: '_server_session',
  remember: { remember_me: true },
  /** It answers any login over a live cookie as the user who was there. */
  keepsItsUser: true,
};
const identity = {
  recipe: 'aspNetSession',
  fields: byEmail,
  nameOf: (user) => user.email.split('@')[0],
  sessionCookie: '.AspNetCore.Identity.Application',
  invalid: 400,
};
const formLogin = {
  recipe: 'springSession',
  fields: byName,
  sessionCookie: 'JSESSIONID',
  remember: { 'remember-me': true },
  /** The app can tell whether the password of the user who is signed in was right. */
  confirmsPasswords: true,
  invalid: 400,
};
const formLoginWithCookie = { ...formLogin, recipe: 'springSpa', csrfCookie: 'XSRF-TOKEN' };

export const servers: Record<string, any> = {
  Passport: { ...passport, command: node('servers/sessions/passport.ts', 'pages') },
  'Passport with statuses': {
    ...passport,
    command: node('servers/sessions/passport.ts', 'statuses'),
    confirmsPasswords: true,
  },
  'Passport with redirects to JSON': {
    ...passport,
    command: node('servers/sessions/passport.ts', 'json'),
  },
  "Passport with a redirect to the user's JSON, and logins by an address that it does not show": {
    ...passport,
    command: node('servers/sessions/passport.ts', 'user'),
    fields: (name) => ({ username: `${name}@example.com` }),
    confirmsPasswords: true,
  },
  Django: django,
  'Django on another origin': { ...django, isElsewhere: true },
  'Django with a login page that sends a user on, to JSON': {
    ...django,
    env: { SETUP: 'sends-users-on' },
    keepsItsUser: true,
  },
  'Django with the CSRF token in the session': {
    ...django,
    env: { SETUP: 'csrf-in-session' },
    csrfCookie: undefined,
  },
  Laravel: laravel,
  "Laravel with statuses and a login for guests only, as in Breeze's API": {
    ...laravel,
    env: { SETUP: 'api' },
    keepsItsUser: true,
  },
  'Rails with Devise': rails,
  'Rails with Devise and the CSRF token in a cookie': {
    ...rails,
    env: { SETUP: 'csrf-cookie' },
    csrfCookie: 'XSRF-TOKEN',
  },
  'ASP.NET Core with the CSRF token in JSON': {
    ...identity,
    command: aspNet('json'),
    confirmsPasswords: true,
  },
  'ASP.NET Core on another origin': { ...identity, command: aspNet('json'), isElsewhere: true },
  'ASP.NET Core with the CSRF token in a cookie': {
    ...identity,
    command: aspNet('cookie'),
    csrfCookie: 'XSRF-TOKEN',
  },
  'ASP.NET Core with the CSRF token as text, and a login that redirects': {
    ...identity,
    command: aspNet('text'),
  },
  "ASP.NET Core as Microsoft's sample has it, with no antiforgery": {
    ...identity,
    command: aspNet('sample'),
    confirmsPasswords: true,
  },
  'Spring Boot 4 with its defaults': { ...formLogin, command: spring(4, 'SessionServer') },
  'Spring Boot 4 with csrf.spa()': {
    ...formLoginWithCookie,
    command: spring(4, 'SpaSessionServer'),
  },
  'Spring Boot 3.5 with its defaults': { ...formLogin, command: spring(3, 'SessionServer') },
  'Spring Boot 3.5 with the CSRF token in a cookie': {
    ...formLoginWithCookie,
    command: spring(3, 'CookieSessionServer'),
  },
  "Spring Boot 3.5 with a tutorial's own pages": {
    ...formLogin,
    command: spring(3, 'SessionServer', '--answers=pages'),
  },
  'Spring Boot 4 with csrf.spa() and handlers that answer 204 and 401': {
    ...formLoginWithCookie,
    command: spring(4, 'SpaSessionServer', '--answers=statuses'),
  },
  'Spring Boot 4 with CSRF turned off and redirects to JSON': {
    ...formLogin,
    command: spring(4, 'NoCsrfSessionServer', '--answers=json'),
  },
  'JHipster with sessions': {
    recipe: 'jhipsterSession',
    command: jhipster('session'),
    fields: byName,
    nameOf: (user) => user.login,
    sessionCookie: 'JSESSIONID',
    csrfCookie: 'XSRF-TOKEN',
    remember: { rememberMe: true },
    invalid: 400,
    forgot: ['/api/account/reset-password/init', 'nobody@example.com'],
    findsSessions: true,
    confirmsPasswords: true,
  },
};
