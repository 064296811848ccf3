import { findChromium, QUIET_FLAGS, SANDBOX_FLAGS } from './scripts/find-chromium.ts';

export default async function configure(config) {
  process.env.CHROME_BIN = await findChromium();
  config.set({
    frameworks: ['jasmine'],
    plugins: ['karma-jasmine', 'karma-chrome-launcher'],
    reporters: ['dots'],
    listenAddress: '127.0.0.1',
    hostname: '127.0.0.1',
    browsers: ['Headless'],
    browserNoActivityTimeout: 120_000,
    client: {
      jasmine: { failSpecWithNoExpectations: true },
      routeTables: {
        count: Number(process.env.ROUTE_TABLES) || undefined,
        seed: Number(process.env.ROUTE_SEED) || undefined,
      },
    },
    customLaunchers: {
      Headless: {
        base: 'ChromeHeadless',
        flags: [...QUIET_FLAGS, ...SANDBOX_FLAGS],
      },
    },
  });
}
