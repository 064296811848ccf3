import { defineConfig } from '@playwright/test';
import root from '../../playwright.config.ts';

export default defineConfig({
  ...root,
  testDir: '.',
  outputDir: '../../test-results/real-servers',
  // Much of the time goes on waiting for tokens to expire, so two servers are checked at once.
  fullyParallel: true,
  workers: 2,
  // A server's first check includes its start, and Keycloak's is slow.
  timeout: 150_000,
  projects: [{ name: 'chromium' }],
});
