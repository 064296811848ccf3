import type { Tree } from '@angular-devkit/schematics';
import { findAppConfig } from '@schematics/angular/utility/standalone/app_config';
import { findBootstrapApplicationCall } from '@schematics/angular/utility/standalone/util';
import { findNodes } from '@schematics/angular/utility/ast-utils';
import ts from 'typescript';
import { parse } from './syntax.ts';

/** Angular's own edit needs a list that is written out. So `providers: core` becomes `[...core]`. */
export function writeOutProviders(tree: Tree, mainPath: string): void {
  const config = findAppConfig(findBootstrapApplicationCall(tree, mainPath), tree, mainPath);
  const property = config?.node.properties.find(({ name }) =>
    /^['"]?providers['"]?$/.test(name?.getText() ?? ''),
  );
  if (!config || !property) return;
  const value = ts.isPropertyAssignment(property) ? property.initializer : property.name!;
  if (ts.isArrayLiteralExpression(value)) return;
  const recorder = tree.beginUpdate(config.filePath);
  recorder.remove(property.getStart(), property.getWidth());
  recorder.insertLeft(property.getStart(), `providers: [...${value.getText()}]`);
  tree.commitUpdate(recorder);
}

/** Whether the bootstrap call's config, or any declaration that it names, calls `provideHttpClient`. */
export function hasRootHttpClient(tree: Tree, mainPath: string, paths: readonly string[]): boolean {
  const sources = paths.map((path) => parse(tree, path));
  const seen = new Set<ts.Node>();
  const provides = (node: ts.Node): boolean => {
    if (seen.has(node)) return false;
    seen.add(node);
    const called = ts.isCallExpression(node) ? node.expression.getText() : '';
    if (called === 'provideHttpClient') return true;
    // What a route provides is that route's alone.
    if (called === 'provideRouter' || called === 'RouterModule.forRoot') return false;
    if (ts.isIdentifier(node)) return declarationsOf(node, sources).some(provides);
    return !!ts.forEachChild(node, provides);
  };
  return findBootstrapApplicationCall(tree, mainPath).arguments.slice(1).some(provides);
}

/** An import is followed by its name, so that a path alias needs no resolving. */
function declarationsOf(identifier: ts.Identifier, sources: ts.SourceFile[]): ts.Node[] {
  if (ts.isPropertyAssignment(identifier.parent) && identifier.parent.name === identifier) {
    return [];
  }
  const own = identifier.getSourceFile();
  const imported = findNodes(own, ts.isImportSpecifier).find(
    ({ name }) => name.text === identifier.text,
  );
  const wanted = imported?.propertyName?.text ?? identifier.text;
  const from = imported?.parent.parent.parent.moduleSpecifier
    .getText()
    .slice(1, -1)
    .split('/')
    .at(-1);
  const named = sources.filter(({ fileName }) => fileName.endsWith(`/${from}.ts`));
  const candidates = imported ? (named.length ? named : sources) : [own];
  return candidates
    .flatMap(({ statements }) => [...statements])
    .flatMap((statement): ts.Node[] =>
      ts.isVariableStatement(statement) ? [...statement.declarationList.declarations] : [statement],
    )
    .filter((declaration) => (declaration as ts.NamedDeclaration).name?.getText() === wanted);
}
