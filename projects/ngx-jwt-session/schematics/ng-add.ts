import { callRule, chain, noop, SchematicsException, type Rule } from '@angular-devkit/schematics';
import { catchError } from 'rxjs';
import { guessApiUrls } from './api-urls.ts';
import { findApp } from './app.ts';
import { addDialogRecipes, hintsOnDialogRecipes } from './dialog-recipes.ts';
import { fixTypeImports, typeImportsIn } from './edits.ts';
import { guessGraphqlUrl } from './graphql.ts';
import { addLoginPage } from './login-page.ts';
import { nextSteps } from './next-steps.ts';
import { given, withDefaultEndpoints, type Options } from './options.ts';
import { addProviders, LIBRARY } from './providers.ts';
import { addProxy } from './proxy.ts';
import { textOf } from './syntax.ts';

export function ngAdd(answers: Options): Rule {
  return async (tree, { logger }) => {
    const app = await findApp(tree, answers.project);
    const isSetUp = (text: string): boolean =>
      text.includes(LIBRARY) && /\b(provideAuth|AuthModule)\b/.test(text);
    if (app.sources.some((path) => isSetUp(textOf(tree, path)))) {
      logger.info(`${app.name} has ${LIBRARY} already. Nothing was changed.`);
      return hintsOnDialogRecipes(tree, app).forEach((hint) => logger.info(hint));
    }
    const options = withDefaultEndpoints(answers, guessGraphqlUrl(tree, app));
    checkUrls(options);
    const typeNamesIn = (path: string): Set<string> =>
      new Set(
        typeImportsIn(tree, path).flatMap(({ elements }) => elements.map(({ name }) => name.text)),
      );
    const typeImports = new Map(app.sources.map((path) => [path, typeNamesIn(path)]));
    const apiUrls = guessApiUrls(tree, options);
    const proxy = given(options.proxy);
    const steps = nextSteps(tree, app, options, apiUrls);
    return chain([
      orByHand(addProviders(app, options, apiUrls)),
      addDialogRecipes(app),
      options.loginPage ? addLoginPage(app, options) : noop(),
      proxy ? addProxy(app, options, proxy) : noop(),
      (edited): void => typeImports.forEach((names, path) => fixTypeImports(edited, path, names)),
      (): void => steps.forEach((step) => logger.info(step)),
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
