import assert from 'node:assert/strict';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { nestjs } from '../real-servers/commands.ts';
import { ServerProcess } from '../real-servers/server-process.ts';
import { withDevServer } from './dev-server.ts';
import { withPage } from './in-the-browser.ts';
import { addGuardedPage, checkout, edit, env, folder, newApp, run, tarball } from './new-app.ts';

const EMAIL = 'bob@example.com';

/** A new NgModule app gets only what `ng add` writes and the manual shows, and a page of its own. */
export async function checkGraphqlApp(context) {
  run(checkout, 'bash', 'checks/real-servers/build-node.sh');
  const server = new ServerProcess();
  context.after(() => server.stop());
  await server.start(nestjs('nestjs-graphql'), {});

  const app = join(folder, 'graphql-app');
  newApp('graphql-app', 22, ['--no-standalone']);
  run(app, 'npm', 'install', tarball, 'apollo-angular', '@apollo/client', 'graphql', 'graphql-ws');
  const flags = ['--backend=graphql', '--user=/graphql', `--proxy=${server.url}`];
  const said = run(
    app,
    'npx',
    'ng',
    'add',
    'ngx-jwt-session',
    '--defaults',
    '--skip-confirmation',
    ...flags,
  );
  assert.match(said, /Put authLink/);
  followTheManual(app);

  await withDevServer(app, env, (url) => withPage((page) => useApp(page, url, server)));
}

function followTheManual(app) {
  const source = (file) => join(app, 'src/app', file);
  const manual = (file) => join(app, 'node_modules/ngx-jwt-session/docs', file);
  const [, apollo] = /```ts\n([^]*?)```/.exec(readFileSync(manual('apollo.md'), 'utf8'));
  writeFileSync(source('apollo.ts'), apollo);
  edit(
    source('app-module.ts'),
    [`import { apollo } from './apollo';`],
    /providers: \[/,
    '$& apollo,',
  );
  writeFileSync(source('app.html'), '<router-outlet />');

  const routes = source('app-routing-module.ts');
  cpSync(manual('recipes/ways-in/graphql-sign-up.ts'), source('sign-up.ts'));
  edit(
    routes,
    [`import { SignUp } from './sign-up';`],
    /Routes = \[/,
    `$& { path: 'sign-up', component: SignUp, canActivate: [guestGuard] },`,
  );
  cpSync('checks/consumers/pages/apollo-angular-page.ts', source('page.ts'));
  addGuardedPage(routes);
}

async function useApp(page, url, server) {
  const [warnings, mutations] = [[], []];
  page.on(
    'console',
    (message) => message.text().includes('[ngx-jwt-session]') && warnings.push(message.text()),
  );
  page.on('request', (request) => {
    const name = /mutation.*?{\s*(\w+)/s.exec(request.postDataJSON()?.query ?? '')?.[1];
    if (name) mutations.push(name);
  });
  const click = (name) => page.getByRole('button', { name }).click();
  const submit = async (button, email, password) => {
    await page.getByLabel('E-mail').fill(email);
    await page.getByLabel('Password').fill(password);
    await click(button);
  };
  const signOut = async () => {
    await click('Sign out');
    await expect(page.getByRole('heading')).toHaveText('Sign in');
    await expect.poll(() => server.control()).toEqual({ sessions: 0 });
  };

  await page.goto(`${url}/sign-up?returnUrl=/page`);
  await submit('Create account', 'alice@example.com', 'right-horse');
  await expect(page.getByRole('alert')).toHaveText('This address has an account already.');
  await submit('Create account', EMAIL, 'right-horse');
  await expect(page.getByRole('heading')).toHaveText(EMAIL);
  await signOut();

  await page.goto(`${url}/page`);
  await submit('Sign in', EMAIL, 'wrong-horse');
  await expect(page.getByRole('alert')).toHaveText('Wrong e-mail or password.');
  await server.control({ lifetimeS: 4 });
  await submit('Sign in', EMAIL, 'right-horse');
  await expect(page.getByRole('heading')).toHaveText(EMAIL);

  // A lasting successor makes the number of refreshes exact.
  await server.control({ lifetimeS: 600 });
  await page.waitForFunction(`Date.now() > JSON.parse(localStorage['ngx-jwt-session']).expiresAt`);
  await click('Load');
  await expect(page.getByRole('status')).toHaveText('bob');
  await signOut();

  assert.deepEqual(mutations, [
    'signUp',
    'signUp',
    'logout',
    'login',
    'login',
    'refresh',
    'logout',
  ]);
  assert.deepEqual(warnings, []);
}
