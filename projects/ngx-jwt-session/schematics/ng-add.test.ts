import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import { test } from 'node:test';
import { SchematicTestRunner } from '@angular-devkit/schematics/testing';

const runner = new SchematicTestRunner(
  'ours',
  resolve('dist/ngx-jwt-session/schematics/collection.json'),
);
const CONFIG = '/projects/app/src/app/app.config.ts';
const ENDPOINTS = `{endpoints:{login:'/api/login',refresh:'/api/refresh',logout:'/api/logout'}}`;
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
    squeezed(tree).includes(String.raw`{endpoints:{login:'/it\'s\\<%=1%>$&'}}`),
    squeezed(tree),
  );
});

test('names the apps when the project is unknown', async () => {
  await assert.rejects(ngAdd(await newApp(), { project: 'other' }), /--project: app/);
});
