import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { settingsAloneFrom } from '../src/settings.ts';
import { clientOf, USER } from './client.ts';

test('takes port 3000 and allows `ng serve`, unless told otherwise', () => {
  const chosen = (env) => {
    const { port, appOrigins } = settingsAloneFrom(env);
    return [port, appOrigins];
  };
  assert.deepEqual(chosen({}), [3000, ['http://localhost:4200']]);
  assert.deepEqual(chosen({ PORT: '81', APP_ORIGINS: 'https://a.test' }), [81, ['https://a.test']]);
  assert.deepEqual(chosen({ APP_ORIGINS: '' }), [3000, []]);
});

test(
  '`npm run demo-api` serves the API, and no app, to pages of `ng serve`',
  { timeout: 120_000 },
  async (t) => {
    const { scripts } = JSON.parse(readFileSync('package.json', 'utf8'));
    const [, ...args] = scripts['demo-api'].split(' ');
    const child = spawn(process.execPath, args, { env: { PORT: '0' } });
    t.after(() => child.kill());
    let url;
    for await (const line of createInterface(child.stdout)) {
      url ??= /http:\/\/localhost:\d+/.exec(line)?.[0];
      if (line.includes('in memory, and is lost')) break;
    }
    const Origin = 'http://localhost:4200';
    const { status, headers } = await clientOf({ url }).call('/api/cookie/login', USER, { Origin });
    assert.deepEqual([status, headers.get('Access-Control-Allow-Origin')], [200, Origin]);
    assert.equal((await fetch(url)).status, 404);
  },
);
