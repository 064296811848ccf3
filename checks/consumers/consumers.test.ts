import assert from 'node:assert/strict';
import { cpSync, existsSync, globSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { startDemoApi } from '../../projects/demo-api/src/server.ts';
import { settingsFrom } from '../../projects/demo-api/src/settings.ts';
import { withDevServer } from './dev-server.ts';
import { checkGraphqlApp } from './graphql-app.ts';
import { useApp } from './in-the-browser.ts';
import { addGuardedPage, checkout, edit, env, folder, newApp, run, tarball } from './new-app.ts';

const at = (version, ...names) =>
  Object.fromEntries(names.map((name) => [`@angular/${name}`, version]));

const consumers = [
  {
    title: 'Angular 20, NgModule, zone.js, the oldest of each peer that the ranges allow',
    angular: 20,
    flags: ['--no-standalone', '--no-zoneless'],
    testFlags: ['--browsers=ChromeHeadless'],
    packages: [tarball, '@apollo/client@4.2.3', 'graphql@16.0.0', 'graphql-ws@6.0.3'],
    pins: {
      dependencies: {
        ...at('20.3.0', 'common', 'compiler', 'core', 'forms', 'platform-browser', 'router'),
        rxjs: '7.8.0',
      },
      devDependencies: at('20.3.0', 'compiler-cli'),
    },
  },
  {
    title: 'Angular 21, from a git URL, without Apollo, with Vitest',
    angular: 21,
    packages: [`git+${pathToFileURL(checkout)}`],
  },
  {
    title: 'Angular 22, with the newest Apollo',
    angular: 22,
    packages: [tarball, '@apollo/client@4', 'graphql@17', 'graphql-ws@6'],
  },
];

for (const { title, angular, flags = [], testFlags = [], packages, pins = {} } of consumers) {
  test(title, async (context) => {
    const name = `app${angular}`;
    const app = join(folder, name);
    const source = (file) => join(app, 'src/app', file);
    const ng = (...words) => run(app, 'npx', 'ng', ...words);
    const hasApollo = packages.length > 1;
    newApp(name, angular, flags);
    for (const [group, versions] of Object.entries(pins)) {
      const settings = Object.entries(versions).map(([peer, pin]) => `${group}.${peer}=${pin}`);
      run(app, 'npm', 'pkg', 'set', ...settings);
    }
    run(app, 'npm', 'install', ...packages);
    assert.equal(existsSync(join(app, 'node_modules/graphql')), hasApollo);

    const settings = settingsFrom({ PORT: '0', ACCESS_TOKEN_SECONDS: '3', GRACE_SECONDS: '0' });
    const api = await startDemoApi({ ...settings, appFolder: join(app, 'dist', name, 'browser') });
    context.after(() => api.close());

    const wiring = () => globSync(source('**/*.ts')).map((path) => readFileSync(path, 'utf8'));
    const add = () =>
      ng('add', 'ngx-jwt-session', '--defaults', '--skip-confirmation', `--proxy=${api.url}`);
    add();
    const wired = wiring();
    add();
    assert.deepEqual(wiring(), wired);

    const isModule = flags.includes('--no-standalone');
    cpSync(`checks/consumers/pages/${hasApollo ? 'graphql' : 'rest'}-page.ts`, source('page.ts'));
    addGuardedPage(source(isModule ? 'app-routing-module.ts' : 'app.routes.ts'));
    cpSync('checks/consumers/pages/hide-errors.ts', source('hide-errors.ts'));
    (isModule ? hideErrorsInModule : hideErrorsInConfig)(source);

    // Two tests came with the app, three with the login page, and 13 are for `canMatch`. Two more
    // need `app.routes.ts`.
    cpSync('checks/consumers/pages/can-match.spec.ts', source('can-match.spec.ts'));
    if (!isModule) cpSync('checks/consumers/pages/signed-in.spec.ts', source('signed-in.spec.ts'));
    assert.match(
      ng('test', '--no-watch', ...testFlags),
      isModule ? /TOTAL: 18 SUCCESS/ : /20 passed/,
    );

    ng('build');
    await useApp(api);
    await withDevServer(app, env, async (url) => {
      const reply = await fetch(`${url}/api/profile`);
      assert.deepEqual(await reply.json(), { message: 'A live access token is needed.' });
    });
  });
}

test('Angular 22, NgModule, with apollo-angular against NestJS with GraphQL', checkGraphqlApp);

test('installs beside older GraphQL packages, and a link names the version that it needs', () => {
  const app = join(folder, 'older-peers');
  mkdirSync(app);
  run(app, 'npm', 'init', '--yes');
  const install = (...packages) => run(app, 'npm', 'install', ...packages);

  /** Bundled for the browser as the Angular CLI does it, which fails on a missing export. */
  const errorOf = (link, entryPoint, define = {}) => {
    const contents = `import '@angular/compiler';
      import { ${link} } from 'ngx-jwt-session/${entryPoint}';
      try { ${link}({ url: '/graphql' }); } catch (error) { console.log(error.message); }`;
    const outfile = join(app, 'main.mjs');
    const stdin = { contents, resolveDir: app };
    buildSync({ stdin, outfile, define, bundle: true, format: 'esm' });
    return run(app, 'node', outfile);
  };

  install('@apollo/client@3', 'graphql@15', 'graphql-ws@5');
  install(tarball, '@angular/compiler');
  const needsApollo = /Link needs @apollo\/client 4\.2\.3 or later/;
  assert.match(errorOf('authLink', 'apollo'), needsApollo);
  assert.match(errorOf('authLink', 'apollo', { ngDevMode: 'false' }), needsApollo);
  assert.match(errorOf('authWsLink', 'apollo-ws'), needsApollo);

  install('@apollo/client@4.0', 'graphql@16');
  assert.match(errorOf('authLink', 'apollo'), needsApollo);

  install('@apollo/client@4.2.3');
  assert.match(errorOf('authWsLink', 'apollo-ws'), /needs graphql-ws 6\.0\.3 or later/);
});

function hideErrorsInConfig(source) {
  const imports = [`import { hideErrors } from './hide-errors';`];
  edit(source('app.config.ts'), imports, /\[authInterceptor\]/, '[authInterceptor, hideErrors]');
}

function hideErrorsInModule(source) {
  const imports = [
    `import { provideHttpClient, withInterceptors } from '@angular/common/http';`,
    `import { hideErrors } from './hide-errors';`,
  ];
  edit(
    source('app-module.ts'),
    imports,
    /providers: \[/,
    '$& provideHttpClient(withInterceptors([hideErrors])),',
  );
}
