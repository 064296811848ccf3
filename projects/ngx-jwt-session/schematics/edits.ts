import type { Tree } from '@angular-devkit/schematics';
import { findNodes, insertImport } from '@schematics/angular/utility/ast-utils';
import { applyToUpdateRecorder, InsertChange } from '@schematics/angular/utility/change';
import ts from 'typescript';
import { findCall, parse } from './syntax.ts';

/** Makes `authInterceptor` the last interceptor of each `provideHttpClient()` in a file. */
export function addInterceptor(tree: Tree, path: string): void {
  const source = parse(tree, path);
  const calls = findNodes(source, ts.isCallExpression, Infinity, true).filter(
    // A client that hands its requests to the root one gets the interceptor there.
    (call) =>
      call.expression.getText() === 'provideHttpClient' &&
      !findCall(call, 'withRequestsMadeViaParent'),
  );
  if (!calls.length) return;
  // A test's client has no session behind it.
  if (/\bTestBed\b|@angular\/[\w/-]+\/testing/.test(source.text)) return;

  const append = (list: ts.NodeArray<ts.Node>, text: string): InsertChange =>
    new InsertChange(path, list.at(-1)?.end ?? list.pos, list.length ? `, ${text}` : text);
  // Apps that wrote their own tend to have given it this very name.
  const isTaken = /\bauthInterceptor\b/.test(source.text);
  const name = isTaken ? 'jwtSessionInterceptor' : 'authInterceptor';
  const recorder = tree.beginUpdate(path);
  applyToUpdateRecorder(recorder, [
    insertImport(
      source,
      path,
      'authInterceptor',
      'ngx-jwt-session',
      false,
      isTaken ? name : undefined,
    ),
    insertImport(source, path, 'withInterceptors', '@angular/common/http'),
    ...calls.map((call) => {
      const last = call.arguments.at(-1);
      const list = last && findCall(last, 'withInterceptors')?.arguments[0];
      return list && list.parent === last && ts.isArrayLiteralExpression(list)
        ? append(list.elements, name)
        : append(call.arguments, `withInterceptors([${name}])`);
    }),
  ]);
  tree.commitUpdate(recorder);
}

/** Providers of later imports win, so the app's own modules keep their choice of fetch or XHR. */
export function importAuthModuleFirst(tree: Tree, path: string): void {
  const call = findCall(parse(tree, path), 'AuthModule.forRoot');
  const list = call && ts.isArrayLiteralExpression(call.parent) && call.parent.elements;
  if (!list || list.length < 2) return;
  const from = list[list.indexOf(call) - 1].end;
  const recorder = tree.beginUpdate(path);
  recorder.remove(from, call.end - from);
  recorder.insertLeft(list.pos, `${call.getFullText()},`);
  tree.commitUpdate(recorder);
}

/**
 * Angular's edits add a name to the first import from its package, also to an `import type`. This
 * makes that an ordinary import, in which the names that it `hadBefore` are marked as types.
 */
export function fixTypeImports(tree: Tree, path: string, hadBefore: Set<string>): void {
  const clauses = typeImportsIn(tree, path).filter(({ elements }) =>
    elements.some(({ name }) => !hadBefore.has(name.text)),
  );
  if (!clauses.length) return;
  const recorder = tree.beginUpdate(path);
  for (const { parent: clause, elements } of clauses) {
    const names = elements.map(
      (each) => `${hadBefore.has(each.name.text) ? 'type ' : ''}${each.getText()}`,
    );
    recorder.remove(clause.getStart(), clause.getWidth());
    recorder.insertLeft(clause.getStart(), `{ ${names.join(', ')} }`);
  }
  tree.commitUpdate(recorder);
}

export function typeImportsIn(tree: Tree, path: string): ts.NamedImports[] {
  return findNodes(parse(tree, path), ts.isNamedImports).filter(({ parent }) =>
    /^type\s/.test(parent.getText()),
  );
}
