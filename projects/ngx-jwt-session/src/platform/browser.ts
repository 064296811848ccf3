import { DOCUMENT, inject } from '@angular/core';
import { browserClock } from './clock';
import { browserCookies } from './cookies';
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
  return {
    clock,
    storage: browserStorage(choice),
    tabs: browserTabs({ ...options, clock }),
    cookies: browserCookies(document),
    baseUrl: () => document.baseURI,
  };
}
