import assert from 'node:assert/strict';
import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';

const read = (path) => readFileSync(path, 'utf8');

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link in the docs leads to a file, and to its heading', () => {
  const links = globSync(['README.md', 'docs/**/*.md']).flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({
      page,
      target: file ? join(dirname(page), file) : page,
      anchor,
    })),
  );
  assert.ok(links.length);
  const isBroken = ({ target, anchor }) =>
    !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  assert.deepEqual(links.filter(isBroken), []);
});

test('every warning of development mode points to a heading of the troubleshooting page', () => {
  const sources = globSync('projects/ngx-jwt-session/src/diagnostics/!(*.spec).ts').map(read);
  const sections = [...sources.join().matchAll(/^ +'(\w+(?:-\w+){3,})',$/gm)].map(
    ([, name]) => name,
  );
  assert.ok(sections.length);
  const anchors = anchorsOf('docs/troubleshooting.md');
  assert.deepEqual(
    sections.filter((name) => !anchors.includes(name)),
    [],
  );
});

test('every test that the index of tests cites is there', () => {
  const page = 'docs/contributing/tests.md';
  const cited = [...read(page).matchAll(/\[([^\]]+)\]\((\.\.\/[^)]+\.ts)\)/g)];
  assert.ok(cited.length);
  const missing = cited.filter(
    ([, title, path]) => !read(join(dirname(page), path)).includes(title),
  );
  assert.deepEqual(
    missing.map(([link]) => link),
    [],
  );
});
