import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { cpus } from 'node:os';
import { chromium } from '@playwright/test';
import express from 'express';
import { findChromium, QUIET_FLAGS } from '../scripts/find-chromium.ts';

/** The time of a request moves from run to run, so it is measured several times. */
const MEASURES = [
  ...[1, 2, 3, 4, 5].map((run) => [
    'requestTime',
    `A request with a fresh token, × the floor, run ${run}`,
  ]),
  ['roundTrips', '200 requests that meet an expiry'],
  ['steadyUser', 'A request each minute for ten lifetimes'],
  ['waiting', '10,000 waiting requests against 1,000'],
];

const server = express()
  .get('/', (_request, response) => {
    // Isolation gives the page a fine clock.
    response.set({
      'Cross-Origin-Opener-Policy': 'same-origin',
      'Cross-Origin-Embedder-Policy': 'require-corp',
    });
    response.send('<script type="module" src="main.js"></script>');
  })
  .use(express.static('dist/bench/browser'))
  .listen(0, '127.0.0.1');
await once(server, 'listening');
const browser = await chromium.launch({
  executablePath: await findChromium(),
  args: [...QUIET_FLAGS, '--js-flags=--expose-gc', '--enable-precise-memory-info'],
});
console.log(`Chromium ${browser.version()}, ${cpus().length} × ${cpus()[0].model}`);
for (const [name, title] of MEASURES) {
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  console.log(`\n${title}`);
  console.table(await page.evaluate(`measures.${name}()`));
  await page.close();
}
await browser.close();
server.close();
