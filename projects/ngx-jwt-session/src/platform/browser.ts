import { DOCUMENT, inject } from '@angular/core';
import { unlessItThrows } from '../core/unknown-data';
import { browserClock } from './clock';
import { browserCookies, browserMarks } from './cookies';
import type { Platform } from './platform';
import { noStorage } from './storage';
import { browserTabs, type BrowserTabsOptions } from './tabs';

/** With `localStorage`, which all tabs share. Needs an injection context. */
export function browserPlatform(options: Omit<BrowserTabsOptions, 'clock'>): Platform {
  const document = inject(DOCUMENT);
  const clock = browserClock(options.outside, options.destroyed);
  const cookies = browserCookies(document);
  return {
    clock,
    storage: unlessItThrows(() => localStorage) ?? noStorage,
    tabs: browserTabs({ ...options, clock }),
    cookies,
    marks: browserMarks(document, cookies),
    baseUrl: () => document.baseURI,
  };
}
