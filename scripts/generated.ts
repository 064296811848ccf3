import { globSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import ts from 'typescript';
import { loginFormCopies } from './login-form-copies.ts';

const RECIPE_BLOCK = /(<!-- (\S+\.ts) -->\s+```ts\n)[^]*?(```)/g;
const CHUNK_HASH = /(?<=(?:\.\/|\/\/ )(?!ngx-)[\w-]+)-[\w-]{8}(?=\.(?:js|d\.ts))/g;

const read = (path: string): string => readFileSync(path, 'utf8');

/** What each file that is made from others should hold. Needs a build of the library. */
export function generatedFiles(): Map<string, string> {
  const pages = globSync(['README.md', 'docs/**/*.md']);
  const recipes = loginFormCopies();
  return new Map([
    ['goldens/public-api.txt', publicApi()],
    ...recipes,
    ...pages.map((page): [string, string] => [page, withRecipes(page, recipes)]),
  ]);
}

/** The published declarations, without their comments. */
function publicApi(): string {
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  return globSync('dist/ngx-jwt-session/types/*.d.ts')
    .sort()
    .map((path) => {
      const source = ts.createSourceFile(path, read(path), ts.ScriptTarget.Latest);
      return `// ${basename(path)}\n${printer.printFile(source)}`.replace(CHUNK_HASH, '');
    })
    .join('\n');
}

/** A code block under `<!-- path.ts -->` is a copy of that file. */
function withRecipes(page: string, generated: Map<string, string>): string {
  return read(page).replace(RECIPE_BLOCK, (_, start: string, path: string, end: string) => {
    const recipe = join(dirname(page), path);
    return start + (generated.get(recipe) ?? read(recipe)) + end;
  });
}
