import { callRule, chain, noop, SchematicsException, type Rule } from '@angular-devkit/schematics';
import { catchError } from 'rxjs';
import { guessApiUrls } from './api-urls.ts';
import { findApp } from './app.ts';
import { addDialogRecipes, hintsOnDialogRecipes } from './dialog-recipes.ts';
import { fixTypeImports, typeImportsIn } from './edits.ts';
import { addLoginPage } from './login-page.ts';
import { given, type Options } from './options.ts';
import { addProviders, LIBRARY, quote } from './providers.ts';
import { addProxy } from './proxy.ts';
import { textOf } from './syntax.ts';

export function ngAdd(options: Options): Rule {
  return async (tree, { logger }) => {
    const app = await findApp(tree, options.project);
    const isSetUp = (text: string): boolean =>
      text.includes(LIBRARY) && /\b(provideAuth|AuthModule)\b/.test(text);
    if (app.sources.some((path) => isSetUp(textOf(tree, path)))) {
      logger.info(`${app.name} has ${LIBRARY} already. Nothing was changed.`);
      return hintsOnDialogRecipes(tree, app).forEach((hint) => logger.info(hint));
    }
    checkUrls(options);
    const typeNamesIn = (path: string): Set<string> =>
      new Set(
        typeImportsIn(tree, path).flatMap(({ elements }) => elements.map(({ name }) => name.text)),
      );
    const typeImports = new Map(app.sources.map((path) => [path, typeNamesIn(path)]));
    const apiUrls = guessApiUrls(tree, options);
    const proxy = given(options.proxy);
    return chain([
      orByHand(addProviders(app, options, apiUrls)),
      addDialogRecipes(app),
      options.loginPage ? addLoginPage(app, options) : noop(),
      proxy ? addProxy(app, options, proxy) : noop(),
      (edited): void => typeImports.forEach((names, path) => fixTypeImports(edited, path, names)),
      (): void => nextSteps(options, apiUrls).forEach((step) => logger.info(step)),
    ]);
  };
}

function checkUrls({ backend, login, refresh }: Options): void {
  if (!given(login)) throw new SchematicsException('A login URL is needed.');
  if (backend === 'rest-cookie' && !given(refresh)) {
    throw new SchematicsException('A refresh cookie needs a refresh URL.');
  }
}

/** A schematic that throws writes no file, so nothing is left half done. */
function orByHand(rule: Rule): Rule {
  return (tree, context) =>
    callRule(rule, tree, context).pipe(
      catchError(({ message }: Error) => {
        throw new SchematicsException(
          `The app's root providers could not be edited: ${message} No source file was changed. Set the ` +
            `library up by hand, as node_modules/${LIBRARY}/docs/getting-started.md shows.`,
        );
      }),
    );
}

function nextSteps({ backend, clientId, user }: Options, apiUrls: string[]): string[] {
  const steps = [
    'Next: put canActivate: [authGuard] on the routes that need a signed-in user.',
    `Check apiUrls, now [${apiUrls.map(quote).join(', ')}]. Only requests to those URLs ` +
      "are sent as the signed-in user, so add the rest of your API, such as '/graphql' or another origin.",
  ];
  if (backend === 'oauth2') steps.push(`Check the clientId, now ${quote(clientId)}.`);
  if (backend === 'cookie-session') {
    steps.push(
      'If your server wants a CSRF token, give cookieSession a csrfUrl (docs/cookies.md).',
    );
    if (!given(user)) {
      steps.push('Add withUser({ url }) to know who is signed in, and their roles.');
    }
  }
  return steps;
}
