import { posix } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';
import ts from 'typescript';

/** Unlike `tree.readText`, this does not fail on a file that is not in UTF-8. */
export function textOf(tree: Tree, path: string): string {
  return new TextDecoder().decode(tree.read(path) ?? undefined);
}

export function parse(tree: Tree, path: string): ts.SourceFile {
  return ts.createSourceFile(path, textOf(tree, path), ts.ScriptTarget.Latest, true);
}

export function findCall(node: ts.Node, name: string): ts.CallExpression | undefined {
  if (ts.isCallExpression(node) && node.expression.getText() === name) return node;
  return ts.forEachChild(node, (child) => findCall(child, name));
}

/** How the file `importer` names `target` in an import. */
export function importPath(importer: string, target: string): string {
  return posix.relative(posix.dirname(importer), target).replace(/^(?!\.\.\/)/, './');
}
