import { execFileSync, execSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { CLI, type Build } from './sizes.ts';

const FOLDER = '.cache/webpack';
const BUILDER = '@angular-devkit/build-angular';

const WORKSPACE = {
  version: 1,
  cli: { analytics: false },
  projects: {
    size: {
      projectType: 'application',
      root: '',
      architect: {
        build: {
          builder: `${BUILDER}:browser`,
          options: {
            main: '../size/main.ts',
            index: 'index.html',
            polyfills: ['zone.js'],
            tsConfig: '../../bench/tsconfig.size.json',
            outputPath: 'dist',
            progress: false,
          },
        },
      },
    },
  },
};

/**
 * The CLI's older builder, with zone.js. It is large and nothing else needs it, so it is installed
 * from the npm registry into `.cache`.
 */
export function buildWithWebpack(): Build {
  const manifest = { private: true, dependencies: { [BUILDER]: '^22' } };
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(`${FOLDER}/package.json`, JSON.stringify(manifest));
  writeFileSync(`${FOLDER}/angular.json`, JSON.stringify(WORKSPACE));
  writeFileSync(
    `${FOLDER}/index.html`,
    '<html><head></head><body><app-root></app-root></body></html>',
  );
  // Its peers, such as the compiler, are the project's own.
  execSync('npm install --legacy-peer-deps --ignore-scripts', { cwd: FOLDER });
  return () => {
    execFileSync(process.execPath, [CLI, 'build'], { cwd: FOLDER });
    return readFileSync(`${FOLDER}/dist/main.js`, 'utf8');
  };
}
