import { defineConfig } from '@playwright/test';
import { findChromium, QUIET_FLAGS } from './scripts/find-chromium.ts';

// Looked up once: workers load this file too, and inherit the answer.
const executablePath = (process.env['CHROME_BIN'] = await findChromium());

export default defineConfig({
  testDir: 'e2e',
  reporter: 'list',
  workers: 1,
  timeout: 60_000,
  expect: { timeout: 10_000 },
  forbidOnly: !!process.env['CI'],
  use: {
    // Everybody's browser has that cache, and a page that is left behaves differently with it.
    launchOptions: {
      executablePath,
      args: QUIET_FLAGS,
      ignoreDefaultArgs: ['--disable-back-forward-cache'],
    },
  },
  projects: [
    { name: 'chromium' },
    { name: 'firefox', grep: /@firefox/ },
    { name: 'webkitgtk', grep: /@webkit/ },
  ],
});
