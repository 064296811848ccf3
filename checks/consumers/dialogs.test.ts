import assert from 'node:assert/strict';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { chromium } from '@playwright/test';
import { startDemoApi } from '../../projects/demo-api/src/server.ts';
import { settingsFrom } from '../../projects/demo-api/src/settings.ts';
import { findChromium, QUIET_FLAGS } from '../../scripts/find-chromium.ts';
import { casesAsGenerated, casesOfVariants, DialogsApp } from './dialog-cases.ts';
import { addGuardedPage, edit, folder, newApp, run, tarball } from './new-app.ts';

const STYLES = [
  'node_modules/bootstrap/dist/css/bootstrap.min.css',
  'node_modules/@angular/material/prebuilt-themes/azure-blue.css',
];

for (const { title, angular, ngBootstrap, flags, skips } of [
  { title: 'Angular 22', angular: 22, ngBootstrap: 21, flags: [] },
  {
    title: 'Angular 20, NgModule, zone.js',
    angular: 20,
    ngBootstrap: 19,
    flags: ['--no-standalone', '--no-zoneless'],
    // To save time. The other cases close each kind of dialog too.
    skips: /session is refused|same user signs in in another tab/,
  },
]) {
  test(`Material and ng-bootstrap on ${title}`, async (context) => {
    const name = `dialogs${angular}`;
    const app = join(folder, name);
    const source = (file) => join(app, 'src/app', file);
    const ng = (...words) => run(app, 'npx', 'ng', ...words);
    const isModule = flags.includes('--no-standalone');
    newApp(name, angular, flags);
    const packages = ['material', 'cdk', 'localize'].map((each) => `@angular/${each}@${angular}`);
    run(
      app,
      'npm',
      'install',
      tarball,
      ...packages,
      `@ng-bootstrap/ng-bootstrap@${ngBootstrap}`,
      'bootstrap@5',
      '@types/bootstrap@5',
    );
    setUpLooks(app, name);
    ng('add', 'ngx-jwt-session', '--defaults', '--skip-confirmation', '--user=/api/profile');
    writeFileSync(source('app.html'), '<router-outlet />');
    cpSync('checks/consumers/pages/dialogs-page.ts', source('page.ts'));
    addGuardedPage(source(isModule ? 'app-routing-module.ts' : 'app.routes.ts'));
    ng('build');

    const settings = settingsFrom({ PORT: '0', ACCESS_TOKEN_SECONDS: '3600' });
    const api = await startDemoApi({ ...settings, appFolder: join(app, 'dist', name, 'browser') });
    context.after(() => api.close());
    const browser = await chromium.launch({
      executablePath: await findChromium(),
      args: QUIET_FLAGS,
    });
    context.after(() => browser.close());
    const runAll = async (cases) => {
      for (const [caseTitle, runCase] of Object.entries<any>(cases)) {
        if (skips?.test(caseTitle)) continue;
        await context.test(caseTitle, { timeout: 120_000 }, async (own) => {
          const profile = await browser.newContext({ baseURL: api.url });
          own.after(() => profile.close());
          const dialogs = await new DialogsApp(profile, api).start();
          await runCase(dialogs);
          assert.deepEqual(dialogs.errors, []);
        });
      }
    };
    await runAll(casesAsGenerated);

    cpSync('checks/consumers/pages/variants.ts', source('variants.ts'));
    cpSync('docs/recipes/sign-in-again.ts', source('login/sign-in-again.ts'));
    cpSync('docs/recipes/dialogs/bootstrap.ts', source('plain-bootstrap.ts'));
    addVariants(source(isModule ? 'app-module.ts' : 'app.config.ts'));
    ng('build', '--configuration=development');
    await runAll(casesOfVariants);
  });
}

/** What the two packages need of any app. Material's own `ng add` would link fonts on the web. */
function setUpLooks(app, name) {
  const path = join(app, 'angular.json');
  const workspace = JSON.parse(readFileSync(path, 'utf8'));
  const { options, configurations } = workspace.projects[name].architect.build;
  options.styles.push(...STYLES);
  options.polyfills = [...(options.polyfills ?? []), '@angular/localize/init'];
  delete configurations.production.budgets;
  writeFileSync(path, JSON.stringify(workspace));
}

function addVariants(rootProviders) {
  edit(
    rootProviders,
    [`import { variant, variantProviders } from './variants';`],
    /materialSessionCleanup,/,
    `variantProviders, variant === 'no recipe' ? [] : $&`,
  );
}
