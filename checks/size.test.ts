import assert from 'node:assert/strict';
import { globSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { buildApp } from '../bench/sizes.ts';

const BUDGET = 35_100;

const core = buildApp('minimal-sign-in');

test(`an ordinary app grows by at most ${BUDGET} bytes, gzipped`, () => {
  const growth = buildApp('ordinary-sign-in').gzipped - buildApp('without-sign-in').gzipped;
  assert.ok(growth <= BUDGET, `It grows by ${growth}.`);
});

const marks = {
  withIdleTimeout: 'last-input',
  withSlidingSession: 'last-activity',
  withDebugLogging: 'console.debug',
  withUser: 'fromLogin',
  withReauthentication: 'withinMs',
  withDurableRefresh: 'SharedWorker',
  withDpop: 'dpop+jwt',
  authFetch: 'text/event-stream',
  IdleTimeout: 'staySignedIn',
  guestGuard: '"answer"',
};
const everything = buildApp('minimal-sign-in', { 'ngx-jwt-session': Object.keys(marks) });

test('a feature that the app does not name is not in its bundle', () => {
  for (const [name, mark] of Object.entries(marks)) {
    assert.deepEqual(
      [name, core.code.includes(mark), everything.code.includes(mark)],
      [name, false, true],
    );
  }
});

test('onUserLeaves, which has no text of its own to look for, is only in an app that names it', () => {
  const withCallback = buildApp('minimal-sign-in', { 'ngx-jwt-session': ['onUserLeaves'] });
  // The name alone would add a few characters.
  assert.ok(withCallback.code.length - core.code.length > 400);
});

test('a production bundle for the browser has no advice, no option checks and no server code', () => {
  const source = globSync('dist/ngx-jwt-session/fesm2022/*.mjs')
    .map((path) => readFileSync(path, 'utf8'))
    .join();
  for (const mark of [
    'troubleshooting.md',
    'interceptedContexts',
    'is unknown. Use',
    'http://localhost',
  ]) {
    assert.deepEqual(
      [mark, source.includes(mark), everything.code.includes(mark)],
      [mark, true, false],
    );
  }
});

test('an app that uses fetch gets no XHR, and nothing of server sessions without cookieSession', () => {
  const withSessions = buildApp('minimal-sign-in', {
    'ngx-jwt-session/backends': ['cookieSession'],
    '@angular/common/http': ['withXhr'],
  });
  for (const mark of [
    'getAllResponseHeaders',
    'token mismatch',
    'csrf-token',
    'isCsrfRefused',
    'isRefused that knows',
  ]) {
    assert.deepEqual(
      [mark, everything.code.includes(mark), withSessions.code.includes(mark)],
      [mark, false, true],
    );
  }
});
