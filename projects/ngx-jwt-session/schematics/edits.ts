import type { Tree } from '@angular-devkit/schematics';
import { insertImport } from '@schematics/angular/utility/ast-utils';
import { applyToUpdateRecorder, InsertChange } from '@schematics/angular/utility/change';
import ts from 'typescript';
import { findCall, parse } from './syntax.ts';

/** Makes `authInterceptor` the last interceptor of a file's `provideHttpClient()`, if it has one. */
export function addInterceptor(tree: Tree, path: string): boolean {
  const source = parse(tree, path);
  const call = findCall(source, 'provideHttpClient');
  // Such a client hands its requests to the root one, which has the interceptor.
  if (!call || findCall(call, 'withRequestsMadeViaParent')) return false;

  const append = (list: ts.NodeArray<ts.Node>, text: string): InsertChange =>
    new InsertChange(path, list.at(-1)?.end ?? list.pos, list.length ? `, ${text}` : text);
  const last = call.arguments.at(-1);
  const list = last && findCall(last, 'withInterceptors')?.arguments[0];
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
    list && list.parent === last && ts.isArrayLiteralExpression(list)
      ? append(list.elements, name)
      : append(call.arguments, `withInterceptors([${name}])`),
  ]);
  tree.commitUpdate(recorder);
  return true;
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
