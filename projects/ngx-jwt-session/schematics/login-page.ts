import { posix } from 'node:path';
import { apply, applyTemplates, filter, mergeWith, move, url } from '@angular-devkit/schematics';
import type { Rule } from '@angular-devkit/schematics';
import ts from 'typescript';
import { BY_EMAIL, BY_USERNAME } from './account-fields.ts';
import type { App } from './app.ts';
import type { Options } from './options.ts';
import { addLoginRoute, findList, findLoginPath, findRouterCall } from './routes.ts';
import { parse } from './syntax.ts';

const LOGIN_COMPONENT = /^(Auth|User)?(Log|Sign)[Ii]n(Page|View|Screen|Form)?(Component)?$/;

/** Writes the login page and its route, unless the app has something in their place. */
export function addLoginPage(app: App, { backend }: Options): Rule {
  return (tree, { logger }) => {
    const sources = app.sources.map((path) => parse(tree, path));
    const folder = posix.join('/', app.sourceRoot, 'app/login');
    const skip = (why: string): void => logger.info(`No login page was written: ${why}`);

    const ownPath = sources.map(findLoginPath).find(Boolean);
    const ownPage = sources.find(hasLoginComponent)?.fileName.slice(1);
    if (ownPath || ownPage) {
      return skip(
        `the app has ${ownPath ? `the route ${ownPath}` : `one in ${ownPage}`}. Call AuthService.login() there, and set loginRoute ` +
          'if its URL is not /login.',
      );
    }
    if (tree.getDir(folder).subfiles.length) {
      return skip(`${folder.slice(1)} is in use. Give your own page the route 'login'.`);
    }
    const routerCall = sources.map(findRouterCall).find(Boolean);
    if (!routerCall) return skip('the app has no router.');

    const routes = findList(tree, routerCall.arguments[0]);
    if (routes) addLoginRoute(tree, routes, `${folder}/login`);
    else {
      logger.warn(
        "The list of routes was not found. Add { path: 'login', component: Login, " +
          'canActivate: [guestGuard] } to it.',
      );
    }
    const shell = posix.join(app.sourceRoot, 'app/app.html');
    if (tree.read(shell)?.includes('is only a placeholder')) {
      logger.info(`Pages show below the placeholder in ${shell}. Keep only its <router-outlet />.`);
    }
    const account = ['oauth2', 'simple-jwt'].includes(backend) ? BY_USERNAME : BY_EMAIL;
    return mergeWith(
      apply(url('./files'), [
        filter((path) => wantsSpecs(app) || !path.includes('.spec.')),
        applyTemplates({ ...account, prefix: app.project.prefix || 'app' }),
        move(folder),
      ]),
    );
  };
}

function hasLoginComponent({ statements }: ts.SourceFile): boolean {
  return statements
    .filter(ts.isClassDeclaration)
    .filter(({ name }) => LOGIN_COMPONENT.test(name?.text ?? ''))
    .some((each) =>
      ts.getDecorators(each)?.some((decorator) => decorator.getText().startsWith('@Component(')),
    );
}

function wantsSpecs({ project }: App): boolean {
  const defaults = project.extensions['schematics'] as
    Record<string, { skipTests?: boolean } | undefined> | undefined;
  return !defaults?.['@schematics/angular:component']?.skipTests;
}
