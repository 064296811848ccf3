import { DOCUMENT, inject } from '@angular/core';
import { browserClock } from './clock';
import { browserCookies, browserMarks } from './cookies';
import type { Platform } from './platform';
import { browserStorage, type AuthStorageChoice } from './storage';
import { browserTabs, type BrowserTabsOptions } from './tabs';

/** Needs an injection context. */
export function browserPlatform(
  choice: AuthStorageChoice,
  options: Omit<BrowserTabsOptions, 'clock'>,
): Platform {
  const document = inject(DOCUMENT);
  const clock = browserClock(options.outside, options.destroyed);
  const cookies = browserCookies(document);
  return {
    clock,
    storage: browserStorage(choice),
    tabs: browserTabs({ ...options, clock }),
    cookies,
    marks: browserMarks(document, cookies),
    baseUrl: () => document.baseURI,
  };
}
