import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { withDevServer } from '../consumers/dev-server.ts';
import { aspNet, BUILT, spring } from './commands.ts';
import { ServerProcess } from './server-process.ts';

// The manual's proxy for `ng serve`, in an app whose login page has the same path as the endpoint.

const ROOT = join(import.meta.dirname, '../..');
const manual = readFileSync(join(ROOT, 'docs/cookies.md'), 'utf8');
const [, PROXY] = /```js\n([^]*?)```/.exec(manual);

const mainWith = (recipe, contextPath) => `
  import { HttpClient, provideHttpClient, withInterceptors, type HttpInterceptorFn } from '@angular/common/http';
  import { Component } from '@angular/core';
  import { bootstrapApplication } from '@angular/platform-browser';
  import { provideRouter, RouterOutlet } from '@angular/router';
  import { authGuard, authInterceptor, AuthService, guestGuard } from 'ngx-jwt-session';
  import { firstValueFrom } from 'rxjs';
  import { auth } from '${ROOT}/docs/recipes/sessions/${recipe}';

  @Component({ selector: 'app-root', template: '<router-outlet />', imports: [RouterOutlet] })
  class App {}
  @Component({ selector: 'app-login', template: '<h1>Login page of the app</h1>' })
  class Login {}
  @Component({ selector: 'app-home', template: '<h1>Home</h1>' })
  class Home {}

  const routes = [
    { path: 'login', component: Login, canActivate: [guestGuard] },
    { path: '', component: Home, canActivate: [authGuard] },
  ];
  const addPath: HttpInterceptorFn = (request, next) => next(request.clone({ url: '${contextPath}' + request.url }));
  const providers = [provideRouter(routes), provideHttpClient(withInterceptors([addPath, authInterceptor])), auth];
  bootstrapApplication(App, { providers }).then(({ injector }) => {
    const write = () => firstValueFrom(injector.get(HttpClient).post('/api/me', {}));
    Object.assign(window, { auth: injector.get(AuthService), write });
  });`;

function createApp(recipe: string, proxy: string, contextPath = '') {
  const folder = join(BUILT, `app-${recipe}`);
  const options = { browser: 'main.ts', index: 'index.html', tsConfig: 'tsconfig.json' };
  const architect = {
    build: { builder: '@angular/build:application', options: { ...options, optimization: false } },
    serve: {
      builder: '@angular/build:dev-server',
      options: { buildTarget: 'app:build', proxyConfig: 'proxy.conf.mjs', prebundle: false },
    },
  };
  const app = { projectType: 'application', root: '', architect };
  const files = {
    'angular.json': JSON.stringify({ version: 1, cli: { analytics: false }, projects: { app } }),
    'tsconfig.json': JSON.stringify({ extends: join(ROOT, 'tsconfig.json'), files: ['main.ts'] }),
    'index.html': '<!doctype html><html><head><base href="/"></head><body><app-root></app-root>',
    'main.ts': mainWith(recipe, contextPath),
    'proxy.conf.mjs': proxy,
  };
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

const logInAt = (page, credentials) =>
  page.evaluate(`auth.login(${JSON.stringify(credentials)}).then(() => 'ok', ({ code }) => code)`);

const servers = {
  'Spring Boot 4': {
    recipe: 'spring',
    command: spring(4, 'SessionServer'),
    login: { username: 'alice' },
    proxy: PROXY,
  },
  'ASP.NET Core': {
    recipe: 'asp-net',
    command: aspNet('json'),
    login: { email: 'alice@example.com' },
    proxy: PROXY.replace(`'/csrf'`, `'/antiforgery', '/manage'`),
  },
};

for (const [name, { recipe, command, login, proxy }] of Object.entries(servers)) {
  test(`${name} works behind the manual's proxy for ng serve`, async ({ page }) => {
    const heading = page.getByRole('heading');
    const logIn = (password) => logInAt(page, { ...login, password });
    const server = new ServerProcess();
    try {
      await server.start(command, { APP_ORIGIN: 'http://127.0.0.1' });
      const app = createApp(recipe, proxy.replace('http://localhost:8080', server.url));
      await withDevServer(app, process.env, async (url) => {
        await page.goto(`${url}/login`);
        await expect(heading).toHaveText('Login page of the app');
        expect(await logIn('wrong-horse')).toBe('invalid-credentials');
        expect(await logIn('right-horse')).toBe('ok');
        await page.goto(url);
        await expect(heading).toHaveText('Home');
        expect(await page.evaluate('write()')).toEqual({ me: 'alice' });
        await page.evaluate('auth.logout()');
        await expect(heading).toHaveText('Login page of the app');
        const reply = await page.request.get(`${url}/api/me`, { maxRedirects: 0 });
        expect([302, 401]).toContain(reply.status());
      });
    } finally {
      await server.stop();
    }
  });
}

test("Spring's csrf.spa() under a context path needs its cookie at /, as a warning says", async ({
  page,
}) => {
  const command = spring(4, 'SpaSessionServer', '--server.servlet.context-path=/shop');
  const alice = { username: 'alice', password: 'right-horse' };
  const warnings = [];
  page.on('console', (message) => message.type() === 'warning' && warnings.push(message.text()));
  const server = new ServerProcess();
  try {
    await server.start(command, {});
    const proxy = `export default { '/shop': { target: '${server.url}' } };`;
    await withDevServer(createApp('spring-spa', proxy, '/shop'), process.env, async (url) => {
      await page.goto(`${url}/login`);
      await expect(page.getByRole('heading')).toBeVisible();
      expect(await logInAt(page, alice)).toBe('bad-response');
      expect(warnings).toContainEqual(
        expect.stringMatching(/no cookie 'XSRF-TOKEN'.*context path/),
      );

      await server.stop();
      await server.start([...command, `--server.port=${new URL(server.url).port}`], {
        COOKIE_AT_ROOT: 'yes',
      });
      await page.context().clearCookies();
      expect(await logInAt(page, alice)).toBe('ok');
      expect(await page.evaluate('write()')).toEqual({ me: 'alice' });
    });
  } finally {
    await server.stop();
  }
});
