import assert from 'node:assert/strict';
import { globSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { publint } from 'publint';
import { generatedFiles } from '../scripts/generated.ts';

const DIST = './dist/ngx-jwt-session/';
const read = (path) => readFileSync(path, 'utf8');
const root = JSON.parse(read('package.json'));
const built = JSON.parse(read(`${DIST}package.json`));

test("the root manifest is in step with the library's", () => {
  const fields = ['name', 'version', 'description', 'keywords', 'license', 'sideEffects'];
  for (const field of [...fields, 'dependencies', 'peerDependencies', 'peerDependenciesMeta']) {
    assert.deepEqual(root[field], built[field], field);
  }
  const paths = ({ exports, schematics }) => ({ ...exports, './package.json': null, schematics });
  assert.deepEqual(JSON.parse(JSON.stringify(paths(root)).replaceAll(DIST, './')), paths(built));
});

test('publint is clean', async () => {
  assert.deepEqual((await publint({ pkgDir: '.', pack: 'npm' })).messages, []);
});

test('only the two Apollo entry points import Apollo or GraphQL', () => {
  const importsOf = (file) =>
    [...read(`${DIST}fesm2022/${file}`).matchAll(/^import .*?"(.+)";$/gm)].flatMap(([, from]) =>
      from.startsWith('.') ? importsOf(from) : from,
    );
  const needsApollo = (file) => importsOf(file).some((from) => /apollo|graphql/.test(from));
  assert.deepEqual(
    globSync('ngx-jwt-session*.mjs', { cwd: `${DIST}fesm2022` })
      .filter(needsApollo)
      .sort(),
    ['ngx-jwt-session-apollo-ws.mjs', 'ngx-jwt-session-apollo.mjs'],
  );
});

for (const [path, text] of generatedFiles()) {
  test(`${path} is up to date (if the change is meant: npm run sync)`, () => {
    assert.equal(read(path), text);
  });
}
