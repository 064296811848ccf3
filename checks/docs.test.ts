import assert from 'node:assert/strict';
import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';

const read = (path) => readFileSync(path, 'utf8');

test('every link in the docs leads to a file', () => {
  const targets = globSync(['README.md', 'docs/**/*.md']).flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http|#)([^)#]+)/g)].map(([, link]) =>
      join(dirname(page), link),
    ),
  );
  assert.ok(targets.length);
  assert.deepEqual(
    targets.filter((path) => !existsSync(path)),
    [],
  );
});

test('every test that the guarantees cite is there', () => {
  const cited = [...read('docs/guarantees.md').matchAll(/\[([^\]]+)\]\((\.\.\/[^)]+\.ts)\)/g)];
  assert.ok(cited.length);
  const missing = cited.filter(([, title, path]) => !read(join('docs', path)).includes(title));
  assert.deepEqual(
    missing.map(([link]) => link),
    [],
  );
});
