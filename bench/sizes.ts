import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';

export interface Bundle {
  readonly code: string;
  readonly gzipped: number;
}

/** Names that an app imports from a package, and so keeps in its bundle. */
export type Imports = Record<string, string[]>;

/** Builds `.cache/size/main.ts`, and returns the bundle without its polyfills. */
export type Build = () => string;

export const CLI = resolve('node_modules/@angular/cli/bin/ng.js');

/** The CLI's default builder, with these configurations of the project `bench`. */
export function buildWith(configurations: string): Build {
  return () => {
    execFileSync(process.execPath, [CLI, 'build', 'bench', '-c', configurations]);
    return readFileSync('dist/size/browser/main.js', 'utf8');
  };
}

/** The Angular CLI's production build of the small app in `size/`, with these `imports` added. */
export function buildApp(
  app: 'ordinary-sign-in' | 'minimal-sign-in' | 'without-sign-in',
  imports: Imports = {},
  build: Build = buildWith('size'),
): Bundle {
  const lines = Object.entries(imports).flatMap(([from, names]) => [
    `import { ${names.join()} } from '${from}';`,
    `console.log(${names.map((name) => name.split(' as ').at(-1)).join()});`,
  ]);
  mkdirSync('.cache/size', { recursive: true });
  const main = [
    `import { start } from '../../bench/size/app';`,
    `import { signIn } from '../../bench/size/${app}';`,
    ...lines,
    'start(signIn);',
  ];
  writeFileSync('.cache/size/main.ts', main.join('\n'));
  const code = build();
  return { code, gzipped: gzipSync(code, { level: 9 }).length };
}
