import { chromium, type Browser } from '@playwright/test';
import { findChromium, QUIET_FLAGS } from '../scripts/find-chromium.ts';
import { modes } from './support/modes.ts';
import { Site } from './support/site.ts';
import { StrictApi } from './support/strict-api.ts';

const USERS = {
  'no user': undefined,
  withUser: {},
  staleWhileRevalidate: { staleWhileRevalidate: true },
};

/** Long beside all else that a page does, so that calls which overlap count as one round trip. */
const LATENCY_MS = 300;

/**
 * Reloads a guarded page that fetches its data, and counts the calls to the server that had to
 * follow one another until the page was made, and until its data had come.
 */
async function roundTripsAtLoad(browser: Browser): Promise<Record<string, Record<string, string>>> {
  const table: Record<string, Record<string, string>> = {};
  for (const [mode, useMode] of Object.entries(modes)) {
    for (const isExpired of [false, true]) {
      const row: Record<string, string> = (table[`${mode}, ${isExpired ? 'expired' : 'fresh'}`] =
        {});
      for (const [name, user] of Object.entries(USERS)) {
        const site = await new Site().start();
        site.routes.use('/api', (_request, _response, next) => void setTimeout(next, LATENCY_MS));
        useMode(site, new StrictApi(site));
        Object.assign(site.setup, { user });
        row[name] = await countFor(browser, site, isExpired);
        site.stop();
      }
    }
  }
  return table;
}

async function countFor(browser: Browser, site: Site, isExpired: boolean): Promise<string> {
  const page = await browser.newPage();
  await page.goto(site.url);
  await page.waitForFunction('window.app');
  await page.evaluate('app.login()');
  if (isExpired) site.aheadMs += 600_000;
  await page.goto(`${site.url}/?again#/data`);
  await page.waitForFunction('performance.getEntriesByName("data").length');
  const { marks, calls } = await page.evaluate<{ marks: number[]; calls: number[][] }>(`({
    marks: ['page', 'data'].map((name) => performance.getEntriesByName(name)[0].startTime),
    calls: performance.getEntriesByType('resource').filter(({ name }) => name.includes('/api/'))
      .map(({ startTime, responseEnd }) => [startTime, responseEnd]),
  })`);
  await page.context().close();
  const chainBefore = (time: number): number =>
    Math.max(0, ...calls.filter(([, end]) => end <= time).map(([start]) => chainBefore(start) + 1));
  return `page ${chainBefore(marks[0])}, data ${chainBefore(marks[1])}`;
}

const browser = await chromium.launch({ executablePath: await findChromium(), args: QUIET_FLAGS });
console.log('\nRound trips from a page load');
console.table(await roundTripsAtLoad(browser));
await browser.close();
