import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

export interface Bundle {
  readonly code: string;
  readonly gzipped: number;
}

/** Names that an app imports from a package, and so keeps in its bundle. */
export type Imports = Record<string, string[]>;

/** The Angular CLI's production build of the small app in `size/`, with these `imports` added. */
export function buildApp(
  app: 'ordinary-sign-in' | 'minimal-sign-in' | 'without-sign-in',
  imports: Imports = {},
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
  const cli = 'node_modules/@angular/cli/bin/ng.js';
  execFileSync(process.execPath, [cli, 'build', 'bench', '-c', 'size']);
  const code = readFileSync('dist/size/browser/main.js', 'utf8');
  return { code, gzipped: gzipSync(code, { level: 9 }).length };
}
