import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync } from 'node:fs';
import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const RELEASES = {
  first: '535de581f2192b15dd19a49fa5d6a96a775562ba',
  second: 'fd138e505c9d876db126b097aef3cfc0dd9ac341',
  third: '155f520ff8b7a1e74a278b756364c3d86b368fec',
  fourth: '1ec7ab5d59905fe08a0ab1f6e16ea7cba651ffd3',
  latest: 'edcd80df58cb76f883e1830e84813de77b109de6',
};

const CACHE = resolve('.cache/released-harness');

/** False in a shallow clone, in a copy of the files alone, and where git is not installed. */
export function hasCommit(commit) {
  return spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`]).status === 0;
}

/**
 * Builds a released commit's harness app, which compiles that commit's library, and returns the
 * folder to serve. The build uses this checkout's packages, so it is kept until those change.
 */
export function buildReleasedHarness(commit) {
  const packages = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');
  const built = join(CACHE, `${commit.slice(0, 7)}-${packages.slice(0, 12)}`);
  if (existsSync(built)) return built;

  mkdirSync(CACHE, { recursive: true });
  const source = mkdtempSync(join(CACHE, 'source-'));
  const inSource = (command, ...values) => execFileSync(command, values, { cwd: source });
  try {
    execFileSync('git', ['archive', '--output', join(source, 'source.tar'), commit]);
    inSource('tar', '-xf', 'source.tar');
    symlinkSync(resolve('node_modules'), join(source, 'node_modules'), 'junction');
    inSource(process.execPath, 'node_modules/@angular/cli/bin/ng.js', 'build', 'harness');
    // Moved only when whole, so that an interrupted build is never taken for a finished one.
    renameSync(join(source, 'dist/harness/browser'), built);
  } finally {
    rmSync(source, { recursive: true, force: true });
  }
  return built;
}
