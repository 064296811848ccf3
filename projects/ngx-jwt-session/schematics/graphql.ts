import type { Tree } from '@angular-devkit/schematics';
import { findNodes } from '@schematics/angular/utility/ast-utils';
import ts from 'typescript';
import type { App } from './app.ts';
import { endpointsOf, given, type Options } from './options.ts';
import { parse, textOf } from './syntax.ts';

/** Source text for `graphqlBackend`, by endpoint. The app changes them to fit its schema. */
const OPERATIONS: Readonly<Record<string, string>> = {
  login: `\`mutation ($email: String!, $password: String!) {
    login(email: $email, password: $password) { accessToken refreshToken } }\``,
  refresh: `\`mutation ($refreshToken: String!) {
    refresh(refreshToken: $refreshToken) { accessToken refreshToken } }\``,
  logout: `'mutation ($refreshToken: String!) { logout(refreshToken: $refreshToken) }'`,
};

/** Source text for `withUser`. */
export const USER_QUERY = `request: { body: { query: '{ me { id email } }' } },
  fromUrl: (body: { data?: { me: object | null } }) => body.data?.me`;

export function operationsFor(options: Options): string {
  const lines = endpointsOf(options).map(([name]) => `  ${name}: ${OPERATIONS[name]},\n`);
  return `{\n${lines.join('')}}`;
}

export function asksUserByQuery({ backend, login, user }: Options): boolean {
  return backend === 'graphql' && given(user) === given(login);
}

/** The files that make Apollo's HTTP link, or apollo-angular's. */
export function filesWithHttpLink(tree: Tree, { sources }: App): string[] {
  return sources.filter((path) => /\b(create|Batch)?Http(Batch)?Link\b/.test(textOf(tree, path)));
}

/**
 * The `uri` of the app's HTTP link, if it has only one and that is written out. Among several, one
 * may be a third party's.
 */
export function guessGraphqlUrl(tree: Tree, { sources }: App): string {
  const [first, ...others] = sources
    .filter((path) => /apollo/i.test(textOf(tree, path)))
    .flatMap((path) => urisIn(parse(tree, path)));
  return first && others.every((uri) => uri === first) ? first : '/graphql';
}

/** Undefined stands for one that is computed or imported. */
function urisIn(source: ts.SourceFile): (string | undefined)[] {
  const variables = findNodes(source, ts.isVariableDeclaration, Infinity, true);
  const textIn = (value?: ts.Node): string | undefined =>
    value && ts.isStringLiteralLike(value) ? value.text : undefined;
  return findNodes(source, ts.isObjectLiteralExpression, Infinity, true)
    .flatMap(({ properties }) => properties.filter(({ name }) => name?.getText() === 'uri'))
    .map((property) => (ts.isPropertyAssignment(property) ? property.initializer : property.name!))
    .map(
      (value) =>
        textIn(value) ??
        textIn(variables.find(({ name }) => name.getText() === value.getText())?.initializer),
    );
}
