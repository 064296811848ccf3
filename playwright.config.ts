import { defineConfig } from '@playwright/test';
import { findChromium, findOnPath, QUIET_FLAGS } from './scripts/find-chromium.ts';

// Looked up once: workers load this file too, and inherit the answer.
const executablePath = (process.env['CHROME_BIN'] = await findChromium());
const hasFirefox = !!findOnPath(['firefox-esr', 'firefox']);

// WebKitGTK runs only on request. Workers do not see the command line, so they inherit this too.
if (/--project[= ](\w+ )*webkitgtk\b/.test(process.argv.join(' '))) process.env['E2E_WEBKIT'] = '1';
const wantsWebKit = process.env['E2E_WEBKIT'] === '1';

export default defineConfig({
  testDir: 'e2e',
  reporter: 'list',
  workers: 1,
  timeout: 60_000,
  expect: { timeout: 10_000 },
  forbidOnly: !!process.env['CI'],
  use: { launchOptions: { executablePath, args: QUIET_FLAGS } },
  projects: [
    { name: 'chromium' },
    ...(hasFirefox ? [{ name: 'firefox', grep: /@firefox/ }] : []),
    ...(wantsWebKit ? [{ name: 'webkitgtk', grep: /@webkit/ }] : []),
  ],
});
