import { test as base, expect } from '@playwright/test';
import puppeteer from 'puppeteer-core';
import { findOnPath, QUIET_FLAGS, SANDBOX_FLAGS } from '../../scripts/find-chromium.ts';
import { Site } from './site.ts';
import { StrictApi } from './strict-api.ts';
import { WebKitBrowser } from './webkit-browser.ts';
import { WebKitDriver } from './webkit-driver.ts';
import { INSTRUMENTATION } from './webkit-scripts.ts';

export { expect };

/** Playwright cannot drive a stock Firefox, nor Chromium's back/forward cache. Puppeteer can. */
export function launchWithPuppeteer(browser: 'chrome' | 'firefox') {
  return browser === 'firefox'
    ? puppeteer.launch({
        browser,
        executablePath: findOnPath(['firefox-esr', 'firefox']),
        extraPrefsFirefox: { 'network.dns.disabled': true },
      })
    : puppeteer.launch({
        executablePath: process.env.CHROME_BIN,
        args: [...QUIET_FLAGS, ...SANDBOX_FLAGS],
      });
}

/** The harness app in `page`: each of its functions, called from here. */
export async function tabOf(page): Promise<any> {
  const ready = () => page.waitForFunction('!!window.app', { polling: 20 });
  const own = { page, then: undefined, reload: () => page.reload().then(ready) };
  const call =
    (name) =>
    (...values) =>
      page.evaluate(`app.${name}(...${JSON.stringify(values)})`);
  await ready();
  return new Proxy(own, { get: (_, name) => (name in own ? own[name] : call(name)) });
}

export const test = base.extend<any, any>({
  /** The project's name: `chromium`, `firefox` or `webkitgtk`. */
  engine: [({}, use, { project }) => use(project.name), { scope: 'worker' }],
  webKitDriver: [
    async ({ engine }, use) => {
      const driver = engine === 'webkitgtk' ? await new WebKitDriver().start() : undefined;
      await use(driver);
      driver?.stop();
    },
    { scope: 'worker' },
  ],
  async site({}, use) {
    const site = await new Site().start();
    await use(site);
    site.stop();
  },
  api: ({ site }, use) => use(new StrictApi(site)),
  /** An empty browser profile in the project's engine. `context` is always Chromium's. */
  async profile({ context, engine, site, webKitDriver }, use) {
    if (engine === 'chromium') return use(context);
    if (engine === 'webkitgtk') site.instrumentation = INSTRUMENTATION;
    const browser = await (engine === 'webkitgtk'
      ? new WebKitBrowser(webKitDriver).start()
      : launchWithPuppeteer('firefox'));
    await use(browser);
    return browser.close();
  },
  async open({ site, profile }, use) {
    const errors = [];
    await use(async (setup = {}, route = '/') => {
      const page = await profile.newPage();
      page.on('pageerror', (error) => errors.push(error.message));
      await page.goto(`${site.url}/?setup=${encodeURIComponent(JSON.stringify(setup))}#${route}`);
      return tabOf(page);
    });
    if (profile instanceof WebKitBrowser) await profile.collectErrors();
    expect(errors).toEqual([]);
  },
  /** Signs in, in the first of `count` new tabs. */
  signIn: ({ open }, use) =>
    use(async (count = 1) => {
      const tabs = [await open()];
      expect(await tabs[0].login()).toBe('ok');
      while (tabs.length < count) tabs.push(await open());
      for (const tab of tabs) await expect.poll(tab.status).toBe('signed-in');
      return tabs;
    }),
  /** Moves the server's clock and the tabs', with no timer firing. */
  skip: ({ site }, use) =>
    use(async (ms, ...tabs) => {
      site.aheadMs += ms;
      await Promise.all(tabs.map((tab) => tab.moveClock(ms)));
    }),
});

/** Expires the token in all tabs at once, `rounds` times. No request may fail. */
export async function expireTogether(site, tabs, rounds, lifetimeMs = 300_000) {
  for (let round = 0; round < rounds; round++) {
    site.aheadMs += lifetimeMs;
    const results = await Promise.all(tabs.map((tab) => tab.burst(2, lifetimeMs)));
    expect(results.flat(), `round ${round}`).toEqual(Array(tabs.length * 2).fill('alice'));
  }
}
