import { chain, SchematicsException, type Rule, type Tree } from '@angular-devkit/schematics';
import { addRootImport, addRootProvider, readWorkspace } from '@schematics/angular/utility';
import { isStandaloneApp } from '@schematics/angular/utility/ng-ast-utils';
import { getMainFilePath } from '@schematics/angular/utility/standalone/util';
import { addInterceptor, importAuthModuleFirst } from './edits.ts';

interface Options {
  readonly project?: string;
  readonly backend: 'rest' | 'rest-cookie' | 'oauth2' | 'simple-jwt' | 'hasura';
  readonly login: string;
  readonly refresh: string;
  readonly logout: string;
  readonly clientId: string;
}

/** Imports a symbol, and returns the name that it goes by. */
type External = (symbol: string, from: string) => string;

const LIBRARY = 'ngx-jwt-session';
const HTTP = '@angular/common/http';

export function ngAdd(options: Options): Rule {
  return async (tree, { logger }) => {
    const [name, root] = await findApp(tree, options.project);
    const sources = sourcesIn(tree, root);
    const isSetUp = (text: string): boolean =>
      text.includes(LIBRARY) && /\b(provideAuth|AuthModule)\b/.test(text);
    if (sources.some((path) => isSetUp(tree.readText(path)))) {
      return logger.info(`${name} has ${LIBRARY} already. Nothing was changed.`);
    }
    logger.info(
      'Next: add a /login page that calls AuthService.login(), and put authGuard on routes.',
    );
    if (options.backend === 'oauth2') {
      logger.info(
        `Check the clientId, now ${quote(options.clientId)}. If your API is on another origin ` +
          'than the token endpoint, list it in apiUrls.',
      );
    }
    if (!isStandaloneApp(tree, await getMainFilePath(tree, name))) {
      return chain([
        addRootImport(name, ({ code, external }) => {
          return code`${external('AuthModule', LIBRARY)}.forRoot(${settings(options, external)})`;
        }),
        (edited): void => sources.forEach((path) => importAuthModuleFirst(edited, path)),
      ]);
    }
    // A second provideHttpClient() would undo the app's choice of fetch or XHR.
    const withHttpClient = sources.filter((path) => addInterceptor(tree, path));
    return chain([
      withHttpClient.length ? chain([]) : provideHttpClient(name),
      addRootProvider(name, ({ code, external }) => {
        return code`${external('provideAuth', LIBRARY)}(${settings(options, external)})`;
      }),
    ]);
  };
}

function provideHttpClient(project: string): Rule {
  return addRootProvider(project, ({ code, external }) => {
    const interceptors = `${external('withInterceptors', HTTP)}([${external('authInterceptor', LIBRARY)}])`;
    return code`${external('provideHttpClient', HTTP)}(${interceptors})`;
  });
}

async function findApp(tree: Tree, wanted?: string): Promise<[name: string, root: string]> {
  const { projects } = await readWorkspace(tree);
  const apps = [...projects].filter(([, app]) => app.extensions['projectType'] === 'application');
  const found = apps.filter(([name]) => !wanted || name === wanted);
  if (found.length !== 1) {
    const names = apps.map(([name]) => name).join(', ') || 'there is none';
    throw new SchematicsException(`Name one of the workspace's apps with --project: ${names}.`);
  }
  const [[name, { root, sourceRoot }]] = found;
  return [name, sourceRoot ?? `${root}/src`];
}

function sourcesIn(tree: Tree, root: string): string[] {
  const paths: string[] = [];
  tree.getDir(root).visit((path) => paths.push(path));
  return paths.filter((path) => /(?<!\.(spec|test|stories|d))\.ts$/.test(path));
}

function settings(options: Options, external: External): string {
  const { backend, login, refresh, clientId } = options;
  const isGiven = (url: string): boolean => !['', 'none'].includes(url.trim());
  if (!isGiven(login)) throw new SchematicsException('A login URL is needed.');
  if (backend === 'rest-cookie' && !isGiven(refresh)) {
    throw new SchematicsException('A refresh cookie needs a refresh URL.');
  }
  // Hasura's functions include no sign-out.
  const logout = backend === 'hasura' ? '' : options.logout;
  const endpoints = Object.entries({ login, refresh, logout })
    .filter(([, url]) => isGiven(url))
    .map(([name, url]) => `${name}: ${quote(url.trim())}`);
  const config = `{ endpoints: { ${endpoints.join(', ')} } }`;
  if (backend === 'rest') return config;
  const [preset, from, argument] = {
    'rest-cookie': ['restBackend', LIBRARY, '{ refreshCookie: true }'],
    oauth2: ['oauth2', `${LIBRARY}/backends`, `{ clientId: ${quote(clientId)} }`],
    'simple-jwt': ['simpleJwt', `${LIBRARY}/backends`, ''],
    hasura: ['hasura', `${LIBRARY}/backends`, ''],
  }[backend];
  return `${config}, ${external('withBackend', LIBRARY)}(${external(preset, from)}(${argument}))`;
}

function quote(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;
}
