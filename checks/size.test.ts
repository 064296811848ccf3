import assert from 'node:assert/strict';
import { globSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { bundleOf, CORE } from '../bench/sizes.ts';

/** A ceiling against growth. docs/performance.md has the goal, and what stands in its way. */
const BUDGET = 18_200;

const core = bundleOf('ngx-jwt-session', CORE);

test(`the core is at most ${BUDGET} bytes, gzipped`, () => {
  assert.ok(core.gzipped <= BUDGET, `It is ${core.gzipped}.`);
});

const marks = {
  withIdleTimeout: 'last-input',
  withSlidingSession: 'last-activity',
  withDebugLogging: 'console.debug',
  withUser: 'fromLogin',
  withReauthentication: 'withinMs',
  withDurableRefresh: 'SharedWorker',
  withDpop: 'dpop+jwt',
  withBackend: 'refreshCookie',
  authFetch: 'text/event-stream',
  IdleTimeout: 'staySignedIn',
  AuthModule: 'forRoot',
  AuthGuard: 'canActivateChild',
  AuthInterceptor: 'intercept(',
};
const everything = bundleOf('ngx-jwt-session', [...CORE, ...Object.keys(marks)]);

test('a feature that the app does not name is not in its bundle', () => {
  for (const [name, mark] of Object.entries(marks)) {
    assert.deepEqual(
      [name, core.code.includes(mark), everything.code.includes(mark)],
      [name, false, true],
    );
  }
});

test('a production bundle for the browser has no advice, no option checks and no server code', () => {
  const source = globSync('dist/ngx-jwt-session/fesm2022/*.mjs')
    .map((path) => readFileSync(path, 'utf8'))
    .join();
  for (const mark of [
    'troubleshooting.md',
    'interceptedContexts',
    'is unknown. Use',
    'getBaseHrefFromDOM',
  ]) {
    assert.deepEqual(
      [mark, source.includes(mark), everything.code.includes(mark)],
      [mark, true, false],
    );
  }
});
