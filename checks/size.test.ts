import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bundleOf, CORE } from '../bench/sizes.ts';

/** A ceiling against growth. docs/performance.md has the goal, and what stands in its way. */
const BUDGET = 13_500;

const core = bundleOf('ngx-jwt-session', CORE);

test(`the core is at most ${BUDGET} bytes, gzipped`, () => {
  assert.ok(core.gzipped <= BUDGET, `It is ${core.gzipped}.`);
});

test('a feature that the app does not name is not in its bundle', () => {
  const marks = {
    withIdleTimeout: 'last-input',
    withSlidingSession: 'pointermove',
    withDebugLogging: 'console.debug',
    IdleTimeout: 'staySignedIn',
    AuthModule: 'forRoot',
    AuthGuard: 'canActivateChild',
    AuthInterceptor: 'intercept(',
  };
  const everything = bundleOf('ngx-jwt-session', [...CORE, ...Object.keys(marks)]);
  for (const [name, mark] of Object.entries(marks)) {
    assert.deepEqual(
      [name, core.code.includes(mark), everything.code.includes(mark)],
      [name, false, true],
    );
  }
});
