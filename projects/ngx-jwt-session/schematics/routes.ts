import { posix } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';
import { findNodes, insertImport } from '@schematics/angular/utility/ast-utils';
import { applyToUpdateRecorder, InsertChange } from '@schematics/angular/utility/change';
import ts from 'typescript';
import { findCall, importPath, parse } from './syntax.ts';

const LOGIN_PATH = /(^|\/)(log|sign)-?in$/i;

/** A constant such as `paths.logIn` or `LOGIN_PATH`. */
const LOGIN_CONSTANT = /(^|\.)(log|sign)_?in(_?(path|route|url))?$/i;

/** The path of a route that looks like the app's own login page, at any depth, as it is written. */
export function findLoginPath(source: ts.SourceFile): string | undefined {
  return findNodes(source, ts.isPropertyAssignment, Infinity, true)
    .filter(({ name }) => /^['"]?path['"]?$/.test(name.getText()))
    .map(({ initializer: path, parent }) => {
      if (ts.isStringLiteralLike(path)) return LOGIN_PATH.test(path.text) && `'${path.text}'`;
      return LOGIN_CONSTANT.test(path.getText()) && showsPage(parent) && path.getText();
    })
    .find((path) => path !== false);
}

function showsPage({ properties }: ts.ObjectLiteralExpression): boolean {
  return properties.some(({ name }) =>
    /^(component|load(Component|Children))$/.test(name?.getText() ?? ''),
  );
}

export function findRouterCall(source: ts.SourceFile): ts.CallExpression | undefined {
  return findCall(source, 'provideRouter') ?? findCall(source, 'RouterModule.forRoot');
}

/** The array that `node` stands for, if it is written out in this file or one that it imports. */
export function findList(tree: Tree, node?: ts.Node): ts.ArrayLiteralExpression | undefined {
  if (!node || ts.isArrayLiteralExpression(node)) return node;
  if (ts.isAsExpression(node) || ts.isSatisfiesExpression(node)) {
    return findList(tree, node.expression);
  }
  if (!ts.isIdentifier(node)) return undefined;
  const source = node.getSourceFile();
  return findList(tree, valueOf(source, node.text) ?? importedValueOf(tree, source, node.text));
}

/** Puts the route first, where no wildcard or parameter can take its URL. */
export function addLoginRoute(tree: Tree, routes: ts.ArrayLiteralExpression, page: string): void {
  const source = routes.getSourceFile();
  const path = source.fileName;
  const from = importPath(path, page);
  const alias = /\bguestGuard\b/.test(source.text) ? 'jwtSessionGuestGuard' : undefined;
  const route = `
  {
    path: 'login',
    title: 'Sign in',
    canActivate: [${alias ?? 'guestGuard'}],
    loadComponent: () => import('${from}').then(({ Login }) => Login),
  },${routes.elements.length ? '' : '\n'}`;
  const recorder = tree.beginUpdate(path);
  applyToUpdateRecorder(recorder, [
    insertImport(source, path, 'guestGuard', 'ngx-jwt-session', false, alias),
    new InsertChange(path, routes.elements.pos, route),
  ]);
  tree.commitUpdate(recorder);
}

function valueOf(source: ts.SourceFile, name: string): ts.Expression | undefined {
  return source.statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => [...declarationList.declarations])
    .find((declaration) => declaration.name.getText() === name)?.initializer;
}

function importedValueOf(tree: Tree, source: ts.SourceFile, name: string): ts.Node | undefined {
  const specifier = findNodes(source, ts.isImportSpecifier).find((each) => each.name.text === name);
  const from = specifier?.parent.parent.parent.moduleSpecifier;
  if (!from || !ts.isStringLiteral(from) || !from.text.startsWith('.')) return undefined;
  const path = posix.join(posix.dirname(source.fileName), `${from.text}.ts`);
  if (!tree.exists(path)) return undefined;
  return valueOf(parse(tree, path), specifier.propertyName?.text ?? name);
}
