import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { globSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { after } from 'node:test';
import { findChromium, QUIET_FLAGS, SANDBOX_FLAGS } from '../../scripts/find-chromium.ts';

export const checkout = process.cwd();
export const folder = mkdtempSync(join(tmpdir(), 'consumers-'));
after(() => rmSync(folder, { recursive: true }));

// A new app's Karma has no launcher that takes flags.
const chromiumScript = join(folder, 'chromium');
const chromiumWords = [await findChromium(), ...QUIET_FLAGS, ...SANDBOX_FLAGS];
writeFileSync(chromiumScript, `#!/bin/sh\nexec '${chromiumWords.join("' '")}' "$@"\n`, {
  mode: 0o755,
});

// This Node, and nothing else of this checkout or of the npm that started the check.
export const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_TEST)/.test(name)),
  ),
  PATH: [
    dirname(process.execPath),
    ...process.env.PATH.split(delimiter).filter((path) => !path.startsWith(checkout)),
  ].join(delimiter),
  NG_CLI_ANALYTICS: 'false',
  NO_COLOR: '1',
  CHROME_BIN: chromiumScript,
  LISTEN_ADDR: '127.0.0.1',
};
export const run = (cwd, command, ...words) =>
  execFileSync(command, words, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

run(checkout, 'npm', 'pack', '--pack-destination', folder);
export const [tarball] = globSync(join(folder, '*.tgz'));

/** Runs `ng new` of that major version in `folder`, and installs nothing yet. */
export function newApp(name, angular, flags) {
  const cli = ['npx', '--yes', `@angular/cli@${angular}`];
  run(folder, ...cli, 'new', name, '--defaults', '--skip-git', '--skip-install', ...flags);
  // The CLI asks for its own patch version, which a mirror may not have of the builder yet.
  run(join(folder, name), 'npm', 'pkg', 'set', `devDependencies.@angular/build=^${angular}`);
}

export function edit(path, imports, pattern, replacement) {
  const text = readFileSync(path, 'utf8');
  assert.match(text, pattern);
  writeFileSync(path, `${imports.join('\n')}\n${text.replace(pattern, replacement)}`);
}

export function addGuardedPage(routes) {
  const imports = [
    `import { authGuard } from 'ngx-jwt-session';`,
    `import { Page } from './page';`,
  ];
  edit(
    routes,
    imports,
    /Routes = \[/,
    `$& { path: 'page', component: Page, canActivate: [authGuard] },`,
  );
}
