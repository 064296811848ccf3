import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { test } from 'node:test';
import { SchematicTestRunner } from '@angular-devkit/schematics/testing';

const runner = new SchematicTestRunner(
  'ours',
  resolve('dist/ngx-jwt-session/schematics/collection.json'),
);
const CONFIG = '/projects/app/src/app/app.config.ts';
const ENDPOINTS = `{endpoints:{login:'/api/login',refresh:'/api/refresh',logout:'/api/logout'},apiUrls:['/api']}`;
const squeezed = (tree, path = CONFIG) => tree.readText(path).replace(/\s|,(?=\s*[\])}])/g, '');
const ngAdd = (tree, options = {}) => runner.runSchematic('ng-add', options, tree);

async function newApp(options = {}) {
  const angular = (name, given, tree?) =>
    runner.runExternalSchematic('@schematics/angular', name, given, tree);
  const workspace = await angular('workspace', {
    name: 'w',
    version: '22.0.0',
    newProjectRoot: 'projects',
  });
  return angular('application', { name: 'app', ...options }, workspace);
}

test('wires a standalone app, and changes nothing the second time', async () => {
  const tree = await ngAdd(await newApp());
  const once = tree.readText(CONFIG);
  assert.ok(
    squeezed(tree).includes(
      `provideHttpClient(withInterceptors([authInterceptor])),provideAuth(${ENDPOINTS})`,
    ),
  );
  assert.equal((await ngAdd(tree, { backend: 'oauth2' })).readText(CONFIG), once);
});

test('names the client id that it did not ask for', async () => {
  const lines = [];
  const listening = runner.logger.subscribe(({ message }) => lines.push(message));
  await ngAdd(await newApp(), { backend: 'oauth2' });
  listening.unsubscribe();
  assert.match(lines.join(), /Check the clientId, now 'web'/);
});

test('wires an NgModule app, ahead of its own modules', async () => {
  const tree = await ngAdd(await newApp({ standalone: false }), { backend: 'simple-jwt' });
  const text = squeezed(tree, '/projects/app/src/app/app-module.ts');
  assert.ok(
    text.includes(
      `imports:[AuthModule.forRoot(${ENDPOINTS},withBackend(simpleJwt())),BrowserModule,AppRoutingModule]`,
    ),
  );
  assert.ok(text.includes(`import{simpleJwt}from'ngx-jwt-session/backends'`));
});

for (const [before, after] of [
  ['', 'withInterceptors([authInterceptor])'],
  ['withXhr(),', 'withXhr(),withInterceptors([authInterceptor])'],
  ['withInterceptors([log,])', 'withInterceptors([log,authInterceptor])'],
  ['withInterceptors(all)', 'withInterceptors(all),withInterceptors([authInterceptor])'],
  [
    'withInterceptors([authInterceptor])',
    'withInterceptors([authInterceptor,jwtSessionInterceptor])',
  ],
]) {
  test(`keeps provideHttpClient(${before}), in a file with a byte-order mark`, async () => {
    const tree = await newApp();
    const text = tree
      .readText(CONFIG)
      .replace('providers: [', `providers: [provideHttpClient(${before}),`);
    tree.overwrite(
      CONFIG,
      `\uFEFFimport { provideHttpClient } from '@angular/common/http';\r\n${text}`,
    );
    const result = squeezed(await ngAdd(tree));
    assert.ok(result.includes(`providers:[provideHttpClient(${after}),provideBrowser`), result);
    assert.equal(result.match(/provideHttpClient\(/g).length, 1);
    assert.ok(result.includes(`import{provideHttpClient,withInterceptors}from`), result);
  });
}

test('keeps an answer as text, and leaves out an endpoint that there is none of', async () => {
  const tree = await ngAdd(await newApp(), {
    login: `/it's\\<%=1%>$&`,
    refresh: 'none',
    logout: '',
  });
  assert.ok(
    squeezed(tree).includes(String.raw`{endpoints:{login:'/it\'s\\<%=1%>$&'},`),
    squeezed(tree),
  );
});

test('names the apps when the project is unknown', async () => {
  await assert.rejects(ngAdd(await newApp(), { project: 'other' }), /--project: app/);
});

const APP = '/projects/app/src/app';
const ROUTES = `${APP}/app.routes.ts`;
const PAGE = `${APP}/login/login.ts`;
const PROXY = 'projects/app/proxy.conf.json';
const loginRoute = (guard = 'guestGuard', from = './login/login') =>
  `{path:'login',title:'Signin',canActivate:[${guard}],` +
  `loadComponent:()=>import('${from}').then(({Login})=>Login)}`;
const serveOf = (tree) => tree.readJson('angular.json').projects.app.architect.serve;

/** Runs `ng add` on a new app with `files` in it. Says what it logged, and which files it made. */
async function addTo(files, options = {}, appOptions = {}) {
  const before = await newApp(appOptions);
  for (const [path, text] of Object.entries(files)) {
    before[before.exists(path) ? 'overwrite' : 'create'](path, text);
  }
  const known = before.files;
  const lines = [];
  const listening = runner.logger.subscribe(({ message }) => lines.push(message));
  const tree = await ngAdd(before, options).finally(() => listening.unsubscribe());
  return { tree, log: lines.join('\n'), made: tree.files.filter((path) => !known.includes(path)) };
}

const onlyLogin = (login, user = 'none') => ({ login, refresh: 'none', logout: 'none', user });
for (const [options, apiUrls] of [
  [onlyLogin('/auth/login', '/me?full'), `'/auth', '/me', '/api'`],
  [onlyLogin('/graphql'), `'/graphql', '/api'`],
  [onlyLogin('login.php'), `'./login.php', '/api'`],
  [onlyLogin('https://api.example.com/v1/login'), `'https://api.example.com'`],
  [onlyLogin('https://id.example.com/token', '/api/me'), `'https://id.example.com', '/api'`],
] as const) {
  test(`sets apiUrls to ${apiUrls} for ${options.login}, and says so`, async () => {
    const { tree, log } = await addTo({}, options);
    assert.ok(squeezed(tree).includes(`apiUrls:[${apiUrls.replaceAll(' ', '')}]`), squeezed(tree));
    assert.ok(log.includes(`Check apiUrls, now [${apiUrls}]`), log);
  });
}

test('adds /graphql to apiUrls in an app that has Apollo', async () => {
  const { log } = await addTo({ '/package.json': '{ "dependencies": { "@apollo/client": "4" } }' });
  assert.ok(log.includes(`['/api', '/graphql']`), log);
});

test('wires a cookie session, with the user', async () => {
  const { tree } = await addTo({}, { backend: 'cookie-session', user: '/api/me' });
  const features = `withBackend(cookieSession()),withUser({url:'/api/me'})`;
  assert.ok(squeezed(tree).includes(`provideAuth(${ENDPOINTS},${features})`));
  assert.match((await addTo({}, { backend: 'cookie-session' })).log, /Add withUser/);
});

for (const [kind, standalone, routes] of [
  ['a standalone', true, ROUTES],
  ['an NgModule', false, `${APP}/app-routing-module.ts`],
]) {
  test(`gives ${kind} app a login page, its spec and its route`, async () => {
    const { tree, made, log } = await addTo({}, {}, { standalone, prefix: 'shop' });
    assert.match(log, /below the placeholder/);
    assert.deepEqual(made.sort(), [`${APP}/login/login.spec.ts`, PAGE]);
    assert.match(tree.readText(PAGE), /'shop-login'[^]+name="email"/);
    assert.ok(squeezed(tree, routes).includes(`Routes=[${loginRoute()}]`));
    assert.ok(squeezed(tree, routes).includes(`import{guestGuard}from'ngx-jwt-session'`));
  });
}

test('asks for a username where the server does, and writes no unwanted spec', async () => {
  const { tree, made } = await addTo({}, { backend: 'simple-jwt' }, { skipTests: true });
  assert.deepEqual(made, [PAGE]);
  assert.match(tree.readText(PAGE), /name="username" type="text"/);
});

test("puts the route ahead of a wildcard, beside the app's own guestGuard", async () => {
  const { tree } = await addTo({
    [CONFIG]: `import { all as routes } from './routing/all';
      export const appConfig = { providers: [provideRouter(routes)] };`,
    [`${APP}/routing/all.ts`]: `\uFEFFimport { guestGuard } from './own';
      export const all = [{ path: '**', canActivate: [guestGuard] }] satisfies Routes;`,
  });
  const text = squeezed(tree, `${APP}/routing/all.ts`);
  assert.ok(text.includes(`[${loginRoute('jwtSessionGuestGuard', '../login/login')},{path:'**'`));
  assert.ok(text.includes('import{guestGuardasjwtSessionGuestGuard}'), text);
});

test('adds the route to a list that stands beside the providers', async () => {
  const { tree } = await addTo({
    [CONFIG]: 'export const appConfig = { providers: [provideRouter([])] };',
  });
  assert.ok(squeezed(tree).includes(`provideRouter([${loginRoute()}])`), squeezed(tree));
});

test('says which route to add when the list is computed', async () => {
  const { made, log } = await addTo({ [ROUTES]: 'export const routes = makeRoutes();' });
  assert.ok(made.includes(PAGE));
  assert.match(log, /Add \{ path: 'login'/);
});

for (const [what, files, message, options, appOptions] of [
  ['a login route', { [ROUTES]: `export const routes = [{ path: 'login' }];` }, /route 'login'/],
  [
    'a nested sign-in route',
    { [`${APP}/account.ts`]: `export default [{ path: '', children: [{ path: "sign-in" }] }];` },
    /route 'sign-in'.*loginRoute/,
  ],
  [
    'a route whose path is a constant',
    { [ROUTES]: `export const routes = [{ path: paths.logIn, component: Entry }];` },
    /route paths.logIn\..*loginRoute/,
  ],
  [
    'a login component elsewhere',
    { [`${APP}/auth/log-in.ts`]: `@Component({}) export class LogInComponent {}` },
    /has one in projects\/app\/src\/app\/auth\/log-in.ts.*loginRoute/,
  ],
  ['a file in the way', { [PAGE]: 'export class Mine {}' }, /login is in use/],
  ['no router', {}, /no router/, {}, { routing: false }],
  ['--no-login-page', {}, /Next/, { loginPage: false }],
]) {
  test(`writes no page and no route, given ${what}`, async () => {
    const { tree, made, log } = await addTo(files, options, appOptions);
    assert.deepEqual(made, []);
    assert.match(log, message);
    assert.match(squeezed(tree), /provideAuth/);
    assert.doesNotMatch(String(tree.read(ROUTES)), /guestGuard/);
    for (const [path, text] of Object.entries(files)) assert.equal(tree.readText(path), text);
  });
}

test('writes the page beside other things that are named after the login', async () => {
  const { made } = await addTo({
    [`${APP}/other.ts`]: `export const call = { path: api.login, method: 'POST' };
      export class Login {}
      @Component({}) export class LoginButton {}`,
  });
  assert.ok(made.includes(PAGE));
});

test("proxies the endpoints' paths in ng serve", async () => {
  const { tree } = await addTo({}, { proxy: 'http://localhost:3000/', user: '/me?full' });
  const rule = { target: 'http://localhost:3000', changeOrigin: true };
  assert.deepEqual(tree.readJson(PROXY), { '/api/**': rule, '/me': rule });
  assert.equal(serveOf(tree).options.proxyConfig, PROXY);
});

test('leaves a proxy file alone, and a proxy that is configured', async () => {
  const options = { proxy: 'http://localhost:3000' };
  const { tree, log } = await addTo({ [PROXY]: '{}' }, options);
  assert.equal(tree.readText(PROXY), '{}');
  assert.match(log, /proxy.conf.json was left alone. It needs \{"\/api/);

  const workspace: any = (await newApp()).readJson('angular.json');
  workspace.projects.app.architect.serve.configurations.development.proxyConfig = 'own.mjs';
  const configured = await addTo({ 'angular.json': JSON.stringify(workspace) }, options);
  assert.deepEqual(configured.tree.readJson('angular.json'), workspace);
  assert.equal(configured.tree.exists(PROXY), false);
});

test('turns down a proxy that cannot work', async () => {
  const proxy = 'http://localhost:3000';
  await assert.rejects(addTo({}, { proxy: 'localhost:3000' }), /takes an origin/);
  await assert.rejects(addTo({}, { proxy: `${proxy}/api` }), /takes an origin/);
  await assert.rejects(addTo({}, { proxy, login: '/login' }), /hide the login page/);
  const elsewhere = { proxy, login: `${proxy}/login`, refresh: 'none', logout: 'none' };
  await assert.rejects(addTo({}, elsewhere), /endpoints that are paths/);
});

const HTTP_IMPORT = `import { provideHttpClient } from '@angular/common/http';\n`;
const WIRED = 'provideHttpClient(withInterceptors([authInterceptor]))';
const SOURCES = '/projects/app/src/app';

async function appWith(config, files = {}) {
  const tree = await newApp();
  if (config) tree.overwrite(CONFIG, config);
  for (const [name, text] of Object.entries(files)) {
    const path = posix.join(SOURCES, name);
    tree[tree.exists(path) ? 'overwrite' : 'create'](path, text);
  }
  return tree;
}

test('gives the root a client too when only a lazy route has one, and leaves a test helper alone', async () => {
  const helper = `${HTTP_IMPORT}import { TestBed } from '@angular/core/testing';\nexport const all = [provideHttpClient()];`;
  const routes = `${HTTP_IMPORT}export const routes = [{ path: 'lazy', providers: [provideHttpClient()] }];`;
  const tree = await ngAdd(await appWith('', { 'app.routes.ts': routes, 'helper.ts': helper }));
  assert.ok(squeezed(tree).includes(WIRED));
  assert.ok(squeezed(tree, `${SOURCES}/app.routes.ts`).includes(WIRED));
  assert.equal(tree.readText(`${SOURCES}/helper.ts`), helper);
});

for (const property of ['providers', 'providers: providers']) {
  test(`adds to { ${property} } from another file, with no second key or client`, async () => {
    const config = `import { providers } from '@app/core';\nexport const appConfig = { ${property} };`;
    const core = `${HTTP_IMPORT}const http = () => provideHttpClient();\nexport const providers = [http()];`;
    const tree = await ngAdd(await appWith(config, { 'core.ts': core }));
    assert.ok(squeezed(tree).endsWith(`={providers:[...providers,provideAuth(${ENDPOINTS})]};`));
    assert.ok(squeezed(tree, `${SOURCES}/core.ts`).includes(WIRED));
  });
}

test('adds no function to an import of types', async () => {
  const config = `import type { HttpInterceptorFn } from '@angular/common/http';\nexport const appConfig = { providers: [] };`;
  const text = squeezed(await ngAdd(await appWith(config)));
  assert.match(text, /import{typeHttpInterceptorFn,(provideHttpClient,?|withInterceptors,?){2}}/);
});

test('passes over a file in Latin-1', async () => {
  const old = Buffer.from('// Caf\u00e9\nexport {};', 'latin1');
  const tree = await ngAdd(await appWith('', { 'old.ts': old }));
  assert.ok(squeezed(tree).includes(WIRED));
  assert.deepEqual(tree.read(`${SOURCES}/old.ts`), old);
});

test('points to the set-up by hand where the bootstrap call cannot be followed', async () => {
  const main = `import { bootstrapApplication } from '@angular/platform-browser';\nbootstrapApplication(App, await load());`;
  await assert.rejects(
    ngAdd(await appWith('', { '../main.ts': main })),
    /by hand.*getting-started/,
  );
});

test("writes the manual's login page", async () => {
  const page = (await ngAdd(await newApp())).readText(PAGE);
  assert.equal(page, readFileSync('docs/recipes/login.ts', 'utf8'));
});

test('writes a form that the browser itself sends nowhere', async () => {
  const page = (await ngAdd(await newApp())).readText(`${SOURCES}/login/login.ts`);
  assert.match(page, /<form [^>]*method="dialog"/);
});

const withPackages = (...names) => ({
  '/package.json': JSON.stringify({
    dependencies: Object.fromEntries(names.map((name) => [name, '*'])),
  }),
});
const CLEANUP = `${APP}/session-cleanup`;

for (const [needs, recipe, name] of [
  ['@angular/material', 'dialogs/material', 'materialSessionCleanup'],
  ['@ng-bootstrap/ng-bootstrap', 'dialogs/ng-bootstrap', 'ngBootstrapSessionCleanup'],
  ['@ionic/angular', 'ionic', 'ionicSessionCleanup'],
]) {
  for (const standalone of [true, false]) {
    test(`adds the recipe for ${needs} to an app with standalone: ${standalone}`, async () => {
      const { tree, made } = await addTo(withPackages(needs), { loginPage: false }, { standalone });
      const file = posix.basename(recipe);
      assert.deepEqual(made, [`${CLEANUP}/${file}.ts`]);
      assert.equal(tree.readText(made[0]), readFileSync(`docs/recipes/${recipe}.ts`, 'utf8'));
      const root = squeezed(tree, standalone ? CONFIG : `${APP}/app-module.ts`);
      assert.ok(root.includes(`import{providersas${name}}from'./session-cleanup/${file}'`), root);
      assert.ok(root.includes(`,${name}]`), root);
    });
  }
}

test("keeps to an Ionic app's standalone entry point, with its providers in main.ts", async () => {
  const main = `import { bootstrapApplication } from '@angular/platform-browser';
    import { provideIonicAngular } from '@ionic/angular/standalone';
    bootstrapApplication(App, { providers: [provideIonicAngular()] });`;
  const MAIN = '/projects/app/src/main.ts';
  const { tree } = await addTo({ ...withPackages('@ionic/angular'), [MAIN]: main });
  assert.match(tree.readText(`${CLEANUP}/ionic.ts`), /from '@ionic\/angular\/standalone'/);
  assert.match(tree.readText(MAIN), /from '.\/app\/session-cleanup\/ionic'/);
});

test('names the recipe where a file is in its way, or the library was there before', async () => {
  const hint = /add the providers of .*dialogs\/material.ts/;
  const material = withPackages('@angular/material');
  const { tree, log } = await addTo({ ...material, [`${CLEANUP}/material.ts`]: 'mine' });
  assert.equal(tree.readText(`${CLEANUP}/material.ts`), 'mine');
  assert.match(log, hint);

  const setUp = { ...material, [CONFIG]: `import { provideAuth } from 'ngx-jwt-session';` };
  assert.match((await addTo(setUp)).log, hint);
  const copy = { [`${APP}/own.ts`]: readFileSync('docs/recipes/dialogs/material.ts', 'utf8') };
  assert.doesNotMatch((await addTo({ ...setUp, ...copy })).log, hint);
});

const GRAPHQL = { backend: 'graphql' };
const allAt = (url) => `endpoints:{login:'${url}',refresh:'${url}',logout:'${url}'}`;
const linkWith = (code) => `import { HttpLink } from 'apollo-angular/http';\n${code}`;

for (const standalone of [true, false]) {
  test(`writes the manual's GraphQL set-up in an app with standalone: ${standalone}`, async () => {
    const options = { ...GRAPHQL, user: '/graphql', proxy: 'http://localhost:3000' };
    const { tree, log } = await addTo({}, options, { standalone });
    const root = squeezed(tree, standalone ? CONFIG : `${APP}/app-module.ts`);
    const recipe = squeezed({
      readText: () => readFileSync('docs/recipes/nestjs-graphql.ts', 'utf8'),
    });
    const [, operations] = /operations=(.*?);/.exec(recipe);
    assert.ok(root.includes(allAt('/graphql')), root);
    assert.ok(root.includes(`withBackend(graphqlBackend(${operations}))`), root);
    assert.match(root, /withUser\({url:'\/graphql',request:{body:{query:'{me{.*fromUrl:/);
    assert.ok(root.includes(`import{graphqlBackend}from'ngx-jwt-session/backends'`), root);
    assert.deepEqual(Object.keys(tree.readJson(PROXY)), ['/graphql']);
    assert.match(log, /Change the operations in graphqlBackend and withUser/);
  });
}

test('writes no operation for an endpoint that there is none of, or a user with a REST URL', async () => {
  const { tree } = await addTo({}, { ...GRAPHQL, login: '/gql', logout: 'none', user: '/api/me' });
  assert.ok(squeezed(tree).includes(`endpoints:{login:'/gql',refresh:'/gql'}`));
  assert.ok(squeezed(tree).includes(`withUser({url:'/api/me'})`));
  assert.doesNotMatch(squeezed(tree), /logout/);
});

for (const [code, url] of [
  [`link.create({ uri: 'https://api.test/gql' });`, 'https://api.test/gql'],
  [`const uri = '/api/gql'; link.create({ uri });`, '/api/gql'],
  [`const uri = ''; link.create({ uri });`, '/graphql'],
  [`link.create({ uri: environment.api });`, '/graphql'],
  // The one that is written out could be a third party's, which must not get the password.
  [`link.create({ uri: environment.api }); link.create({ uri: 'https://cms.test' });`, '/graphql'],
  [`link.create({ uri }); other.create({ uri: 'https://cms.test' });`, '/graphql'],
]) {
  test(`proposes ${url} after ${code}`, async () => {
    const other = { [`${APP}/other.ts`]: `export const file = { uri: '/logo.png' };` };
    const { tree, log } = await addTo({ ...other, [`${APP}/gql.ts`]: linkWith(code) }, GRAPHQL);
    assert.ok(squeezed(tree).includes(allAt(url)), squeezed(tree));
    assert.ok(log.includes(`The login goes to '${url}'`), log);
  });
}

test('keeps the endpoints of other backends in an app with Apollo, and says where authLink goes', async () => {
  const link = { [`${APP}/gql.ts`]: linkWith(`link.create({ uri: '/gql' });`) };
  const { tree, log } = await addTo({ ...withPackages('apollo-angular'), ...link });
  assert.ok(squeezed(tree).includes(`login:'/api/login',refresh:'/api/refresh'`));
  assert.match(log, /authLink.*directly before the HTTP link in projects\/app\/src\/app\/gql.ts/);
  assert.match((await addTo(withPackages('apollo-angular'))).log, /authLink.*the HTTP link\./);
  assert.doesNotMatch((await addTo({}, GRAPHQL)).log, /authLink/);
});

test('names the files that set Authorization, and leaves them as they are', async () => {
  const setting = {
    [`${APP}/a.ts`]: 'request.clone({ setHeaders: { Authorization: token } });',
    [`${APP}/b.ts`]: `request.headers.set('Authorization', token);`,
    [`${APP}/c.ts`]: `new SetContextLink(() => ({ headers: { 'authorization': token } }));`,
    [`${APP}/d.ts`]: `headers['Authorization'] = token;`,
    [`${APP}/e.ts`]: `const NAME = 'Authorization'; request.headers.set(NAME, token);`,
    [`${APP}/f.ts`]: 'operation.setContext({ headers: { authorization } });',
  };
  const { tree, log } = await addTo({
    ...setting,
    [`${APP}/reads.ts`]: `reply.headers.get('Authorization'); // Authorization: Bearer`,
    [`${APP}/words.ts`]: `export const words = { authorization: 'Berechtigung' };`,
    [`${APP}/a.spec.ts`]: setting[`${APP}/a.ts`],
  });
  const names = Object.keys(setting).map((path) => path.slice(1));
  assert.ok(log.includes(`The Authorization header is set in ${names.join(', ')}. `), log);
  for (const [path, text] of Object.entries(setting)) assert.equal(tree.readText(path), text);
  assert.doesNotMatch((await addTo({})).log, /Authorization/);
});
