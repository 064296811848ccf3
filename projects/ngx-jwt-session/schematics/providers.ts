import { chain, noop, type Rule } from '@angular-devkit/schematics';
import { addRootImport, addRootProvider } from '@schematics/angular/utility';
import { isStandaloneApp } from '@schematics/angular/utility/ng-ast-utils';
import { getMainFilePath } from '@schematics/angular/utility/standalone/util';
import type { App } from './app.ts';
import { addInterceptor, importAuthModuleFirst } from './edits.ts';
import { asksUserByQuery, operationsFor, USER_QUERY } from './graphql.ts';
import { endpointsOf, given, type Options } from './options.ts';
import { hasRootHttpClient, writeOutProviders } from './root-providers.ts';

/** Imports a symbol, and returns the name that it goes by. */
type External = (symbol: string, from: string) => string;

export const LIBRARY = 'ngx-jwt-session';
const HTTP = '@angular/common/http';

/** Adds the library and its interceptor to the app's root providers. */
export function addProviders({ name, sources }: App, options: Options, apiUrls: string[]): Rule {
  return async (tree) => {
    const mainPath = await getMainFilePath(tree, name);
    if (!isStandaloneApp(tree, mainPath)) {
      return chain([
        addRootImport(name, ({ code, external }) => {
          return code`${external('AuthModule', LIBRARY)}.forRoot(${settings(options, apiUrls, external)})`;
        }),
        (edited): void => sources.forEach((path) => importAuthModuleFirst(edited, path)),
      ]);
    }
    writeOutProviders(tree, mainPath);
    const hasHttpClient = hasRootHttpClient(tree, mainPath, sources);
    sources.forEach((path) => addInterceptor(tree, path));
    return chain([
      // A second provideHttpClient() would undo the app's choice of fetch or XHR.
      hasHttpClient ? noop() : provideHttpClient(name),
      addRootProvider(name, ({ code, external }) => {
        return code`${external('provideAuth', LIBRARY)}(${settings(options, apiUrls, external)})`;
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

function settings(options: Options, apiUrls: string[], external: External): string {
  const { backend, clientId } = options;
  const endpoints = endpointsOf(options).map(([name, url]) => `${name}: ${quote(url)}`);
  const parts = [
    `{ endpoints: { ${endpoints.join(', ')} }, apiUrls: [${apiUrls.map(quote).join(', ')}] }`,
  ];
  if (backend !== 'rest') {
    const [preset, from, argument] = {
      'rest-cookie': ['restBackend', LIBRARY, '{ refreshCookie: true }'],
      'cookie-session': ['cookieSession', `${LIBRARY}/backends`, ''],
      graphql: ['graphqlBackend', `${LIBRARY}/backends`, operationsFor(options)],
      oauth2: ['oauth2', `${LIBRARY}/backends`, `{ clientId: ${quote(clientId)} }`],
      'simple-jwt': ['simpleJwt', `${LIBRARY}/backends`, ''],
      hasura: ['hasura', `${LIBRARY}/backends`, ''],
    }[backend];
    parts.push(`${external('withBackend', LIBRARY)}(${external(preset, from)}(${argument}))`);
  }
  const user = given(options.user);
  if (user) {
    const query = asksUserByQuery(options) ? `, ${USER_QUERY}` : '';
    parts.push(`${external('withUser', LIBRARY)}({ url: ${quote(user)}${query} })`);
  }
  return parts.join(', ');
}

export function quote(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;
}
