import { chain, noop, type Rule } from '@angular-devkit/schematics';
import { findApp } from './app.ts';
import { addLoginPage } from './login-page.ts';
import { given, type Options } from './options.ts';
import { addProviders, LIBRARY, quote } from './providers.ts';
import { addProxy } from './proxy.ts';

export function ngAdd(options: Options): Rule {
  return async (tree, { logger }) => {
    const app = await findApp(tree, options.project);
    const isSetUp = (text: string): boolean =>
      text.includes(LIBRARY) && /\b(provideAuth|AuthModule)\b/.test(text);
    if (app.sources.some((path) => isSetUp(tree.readText(path)))) {
      return logger.info(`${app.name} has ${LIBRARY} already. Nothing was changed.`);
    }
    const proxy = given(options.proxy);
    return chain([
      addProviders(app, options),
      options.loginPage ? addLoginPage(app, options) : noop(),
      proxy ? addProxy(app, options, proxy) : noop(),
      (): void => nextSteps(options).forEach((step) => logger.info(step)),
    ]);
  };
}

function nextSteps({ backend, clientId, user }: Options): string[] {
  const steps = ['Next: put canActivate: [authGuard] on the routes that need a signed-in user.'];
  if (backend === 'oauth2') {
    steps.push(
      `Check the clientId, now ${quote(clientId)}. If your API is on another origin than the ` +
        'token endpoint, list it in apiUrls.',
    );
  }
  if (backend === 'cookie-session') {
    steps.push('If your server wants a CSRF token, give cookieSession csrfHeader and csrfCookie.');
    if (!given(user)) {
      steps.push('Add withUser({ url }) to know who is signed in, and their roles.');
    }
  }
  return steps;
}
