import { Component } from '@angular/core';
import type { Route, Routes } from '@angular/router';
import * as fc from 'fast-check';

@Component({ template: '' })
export class Page {}

export type OurGuard = 'users' | 'admins' | 'guests';
type AppGuard = 'yes' | 'no' | 'slow yes' | 'slow no';

/** A route as plain data, so that a failing table can be printed and shrunk. */
export interface Sketch {
  /** `~a` is a matcher that takes the word `a`. */
  path: string;
  full?: boolean;
  outlet?: string;
  redirectTo?: string;
  hasComponent?: boolean;
  children?: Sketch[];
  isLazy?: boolean;
  before?: AppGuard;
  ours?: OurGuard;
  after?: AppGuard;
}

const often = (...choices: [any, number][]) =>
  fc.oneof(...choices.map(([value, weight]) => ({ weight, arbitrary: fc.constant(value) })));
const sometimes = (weight: number, ...values) =>
  often([undefined, weight], ...values.map((value): [any, number] => [value, 1]));

const word = often(['a', 3], ['b', 2], ['c', 1]);
const path = often(
  ['', 5],
  ['a', 4],
  ['b', 3],
  ...['c', 'a/b', 'a/:y', ':x', ':x', ':x/b', ':x/:y', '**', '**', '~a'].map(
    (each): [string, number] => [each, 1],
  ),
);
const appGuard = sometimes(24, 'yes', 'no', 'slow yes', 'slow no');
const common = { path, full: sometimes(4, true), outlet: sometimes(12, 'aside') };
const guards = {
  before: appGuard,
  ours: sometimes(6, 'users', 'users', 'users', 'admins', 'guests'),
  after: appGuard,
};

function table(depth: number): fc.Arbitrary<Sketch[]> {
  const page = fc.record({ ...common, ...guards, hasComponent: fc.constant(true) });
  const redirectTo = fc.constantFrom('', 'a', 'b', 'a/b', '/', '/a', '/b', '/a/b', '/c');
  const kinds: fc.Arbitrary<any>[] = [
    page,
    page,
    page,
    fc.record({ path, full: common.full, redirectTo }),
  ];
  if (depth) {
    const parts = { hasComponent: fc.boolean(), isLazy: fc.boolean(), children: table(depth - 1) };
    const parent = fc.record({ ...common, ...guards, ...parts });
    kinds.push(parent, parent);
  }
  const route = fc.oneof(...kinds);
  // Few routes would share a URL by chance.
  const twins = fc.tuple(route, route).map(([first, second]) => [
    first,
    {
      ...second,
      path: first.path,
      outlet: second.redirectTo === undefined ? first.outlet : undefined,
    },
  ]);
  const some = fc.oneof(fc.tuple(route), twins);
  return fc.array(some, { minLength: 1, maxLength: depth + 2 }).map((lists) => lists.flat());
}

/** A redirect to its own path changes nothing, and no app has one. */
const withoutIdleRedirects = (sketches: Sketch[]): Sketch[] =>
  sketches
    .filter(({ path, redirectTo }) => path !== redirectTo)
    .map((each) => ({ ...each, children: each.children && withoutIdleRedirects(each.children) }))
    .filter(({ children }) => children?.length !== 0);

export const tables = table(2).map(withoutIdleRedirects);

// Each with a named outlet has a primary one too. The library's last route would fill an empty one.
export const urls = fc
  .tuple(
    fc.oneof(fc.array(word, { maxLength: 3 }), fc.array(word, { maxLength: 1 })),
    fc.option(word, { freq: 2 }),
    sometimes(5, true),
  )
  .map(([words, aside, hasAside]) =>
    hasAside && aside && words.length
      ? `/${words.join('/')}(aside:${aside})`
      : `/${words.join('/')}`,
  );

export interface Parts {
  /** What stands where the library's guard would. */
  guard(sketches: Sketch[]): any;
  /** Hears that the router takes a redirect. Without it, redirects are plain text. */
  onRedirect?(sketches: Sketch[]): void;
  /** Hears that the router has got past a redirect, whether that matches or not. */
  onPassed?(redirect: Sketch): void;
}

/** Each route has its sketch, and those of its parents, in `data.made`. */
export function routesOf(table: Sketch[], parts: Parts, parents: Sketch[] = []): Routes {
  return table.flatMap((sketch) => {
    const { path, full, outlet, redirectTo, hasComponent, children, isLazy, ours } = sketch;
    const sketches = [...parents, sketch];
    const route: Route = path.startsWith('~')
      ? { matcher: ([first]) => (first?.path === path.slice(1) ? { consumed: [first] } : null) }
      : { path, pathMatch: full ? 'full' : 'prefix' };
    route.data = { made: { sketches }, roles: ours === 'admins' ? ['admin'] : undefined };
    route.outlet = outlet;
    if (redirectTo !== undefined) {
      const { onRedirect, onPassed } = parts;
      route.redirectTo = onRedirect ? () => (onRedirect(sketches), redirectTo) : redirectTo;
      return onPassed ? [route, { matcher: () => (onPassed(sketch), null), children: [] }] : route;
    }
    if (hasComponent) route.component = Page;
    const below = children && routesOf(children, parts, sketches);
    if (isLazy) route.loadChildren = async () => below!;
    else route.children = below;
    const list = [answer(sketch.before), ours && parts.guard(sketches), answer(sketch.after)];
    if (list.some(Boolean)) route.canMatch = list.filter(Boolean);
    return route;
  });
}

function answer(guard?: AppGuard) {
  const result = guard?.endsWith('yes');
  const slowly = () => new Promise((resolve) => setTimeout(resolve, 0, result));
  return guard && (guard.startsWith('slow') ? slowly : () => result);
}
