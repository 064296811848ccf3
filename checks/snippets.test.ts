import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, globSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { test } from 'node:test';

const FOLDER = '.cache/snippets';

/** A block under `<!-- path.ts -->` is a copy of a recipe, and the type check compiles those. */
function snippetsOf(page) {
  const blocks = [...readFileSync(page, 'utf8').matchAll(/(-->\s+)?^```ts\n([^]*?)^```/gm)];
  return blocks.filter(([, isRecipe]) => !isRecipe).map(([, , code]) => code);
}

test('every other snippet in the docs compiles as it stands', () => {
  rmSync(FOLDER, { recursive: true, force: true });
  const files = globSync(['README.md', 'docs/**/*.md']).flatMap((page) =>
    snippetsOf(page).map((code, index) => {
      // A snippet that names its file in its first line can be imported by the page's others.
      const name = /^\/\/ (\S+\.ts)\n/.exec(code)?.[1] ?? `snippet-${index + 1}.ts`;
      const path = join(FOLDER, page, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, code);
      return resolve(path);
    }),
  );
  assert.ok(files.length);
  // Getting started imports the login page that `ng add` generates.
  cpSync('docs/recipes/login.ts', join(FOLDER, 'docs/getting-started.md/src/app/login/login.ts'));
  const config = join(FOLDER, 'tsconfig.json');
  // The architecture page shows a file of the library itself.
  const rootDirs = [resolve('.'), resolve(FOLDER, 'docs/contributing/architecture.md')];
  const compilerOptions = { rootDir: resolve('.'), rootDirs };
  writeFileSync(
    config,
    JSON.stringify({ extends: resolve('tsconfig.json'), compilerOptions, files }),
  );
  const { status, stderr } = spawnSync('ngc', ['-p', config, '--noEmit'], { encoding: 'utf8' });
  assert.equal(status, 0, stderr);
});
