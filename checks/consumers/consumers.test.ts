import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  globSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { chromium, expect } from '@playwright/test';
import { startDemoApi } from '../../projects/demo-api/src/server.ts';
import { settingsFrom } from '../../projects/demo-api/src/settings.ts';
import { findChromium, QUIET_FLAGS } from '../../scripts/find-chromium.ts';

const checkout = process.cwd();
const folder = mkdtempSync(join(tmpdir(), 'consumers-'));
after(() => rmSync(folder, { recursive: true }));

// This Node, and nothing else of this checkout or of the npm that started the check.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_TEST)/.test(name)),
  ),
  PATH: [
    dirname(process.execPath),
    ...process.env.PATH.split(delimiter).filter((path) => !path.startsWith(checkout)),
  ].join(delimiter),
  NG_CLI_ANALYTICS: 'false',
};
const run = (cwd, command, ...words) =>
  execFileSync(command, words, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

run(checkout, 'npm', 'pack', '--pack-destination', folder);
const [tarball] = globSync(join(folder, '*.tgz'));

const at = (version, ...names) =>
  Object.fromEntries(names.map((name) => [`@angular/${name}`, version]));

const consumers = [
  {
    title: 'Angular 20, NgModule, zone.js, the oldest of each peer that the ranges allow',
    angular: 20,
    flags: ['--no-standalone', '--no-zoneless'],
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
    runsVitest: true,
  },
  {
    title: 'Angular 22, with the newest Apollo',
    angular: 22,
    packages: [tarball, '@apollo/client@4', 'graphql@17', 'graphql-ws@6'],
  },
];

for (const { title, angular, flags = [], packages, pins = {}, runsVitest } of consumers) {
  test(title, async () => {
    const name = `app${angular}`;
    const app = join(folder, name);
    const source = (file) => join(app, 'src/app', file);
    const ng = (...words) => run(app, 'npx', 'ng', ...words);
    const hasApollo = packages.length > 1;
    run(
      folder,
      'npx',
      '--yes',
      `@angular/cli@${angular}`,
      'new',
      name,
      '--defaults',
      '--skip-git',
      '--skip-install',
      ...flags,
    );
    // The CLI asks for its own patch version, which a mirror may not have of the builder yet.
    run(app, 'npm', 'pkg', 'set', `devDependencies.@angular/build=^${angular}`);
    for (const [group, versions] of Object.entries(pins)) {
      const settings = Object.entries(versions).map(([peer, pin]) => `${group}.${peer}=${pin}`);
      run(app, 'npm', 'pkg', 'set', ...settings);
    }
    run(app, 'npm', 'install', ...packages);
    assert.equal(existsSync(join(app, 'node_modules/graphql')), hasApollo);

    const wiring = () => globSync(source('*.ts')).map((path) => readFileSync(path, 'utf8'));
    ng('add', 'ngx-jwt-session', '--defaults', '--skip-confirmation');
    const wired = wiring();
    ng('add', 'ngx-jwt-session', '--defaults', '--skip-confirmation');
    assert.deepEqual(wiring(), wired);

    cpSync('docs/recipes/login.ts', source('login.ts'));
    cpSync(`checks/consumers/pages/${hasApollo ? 'graphql' : 'rest'}-page.ts`, source('page.ts'));
    writeFileSync(source('app.html'), '<router-outlet />');
    const routes = source(
      flags.includes('--no-standalone') ? 'app-routing-module.ts' : 'app.routes.ts',
    );
    writeFileSync(
      routes,
      `import { authGuard } from 'ngx-jwt-session';
       import { Login } from './login';
       import { Page } from './page';
       ${readFileSync(routes, 'utf8').replace('[]', `[{ path: 'login', component: Login }, { path: 'page', component: Page, canActivate: [authGuard] }]`)}`,
    );
    ng('build');
    await survivesAnExpiry(join(app, 'dist', name, 'browser'));
    if (runsVitest) {
      rmSync(source('app.spec.ts'));
      cpSync('checks/consumers/pages/signed-in.spec.ts', source('signed-in.spec.ts'));
      assert.match(ng('test', '--no-watch'), /2 passed/);
    }
  });
}

async function survivesAnExpiry(appFolder) {
  const settings = settingsFrom({ PORT: '0', ACCESS_TOKEN_SECONDS: '3', GRACE_SECONDS: '0' });
  const api = await startDemoApi({ ...settings, appFolder });
  const browser = await chromium.launch({
    executablePath: await findChromium(),
    args: QUIET_FLAGS,
  });
  try {
    const page = await browser.newPage();
    await page.goto(`${api.url}/page`);
    await page.getByLabel('E-mail').fill('user@example.com');
    await page.getByLabel('Password').fill('user-demo');
    await page.getByRole('button', { name: 'Sign in' }).click();
    await expect(page.getByRole('status')).toHaveText('1 loaded');
    const expiresAt = await page.evaluate(`JSON.parse(localStorage['ngx-jwt-session']).expiresAt`);
    await page.waitForFunction(`Date.now() > ${expiresAt}`);
    await page.getByRole('button', { name: 'Load' }).click();
    await expect(page.getByRole('status')).toHaveText('2 loaded');
    assert.ok((await api.database.query('select 1 from auth.refresh_tokens')).length > 1);
  } finally {
    await browser.close();
    await api.close();
  }
}
