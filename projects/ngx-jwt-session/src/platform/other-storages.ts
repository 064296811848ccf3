import { filter, NEVER } from 'rxjs';
import { ignore } from '../core/auth-error';
import type { Tabs } from '../core/ports';
import { unlessItThrows } from '../core/unknown-data';
import { inOrder } from './custom-storage';
import { memoryLedger } from './ledger';
import { memoryLock } from './lock';
import type { Platform } from './platform';
import { noStorage, type AuthStorageChoice } from './storage';

/** For a session that no other tab can have. */
export function singleTab(): Tabs {
  return { signals: NEVER, post: ignore, lock: memoryLock(), ledger: memoryLedger() };
}

/** What changes in the browser's platform with another storage than `localStorage`. */
export function platformWith(
  platform: Platform,
  choice: AuthStorageChoice,
  timeoutMs: number,
): Platform {
  const { tabs, clock } = platform;
  if (typeof choice === 'object') {
    return { ...platform, storage: inOrder(choice, clock, timeoutMs) };
  }
  if (choice === 'local') return platform;
  if (choice === 'session') {
    return { ...platform, storage: unlessItThrows(() => sessionStorage) ?? noStorage };
  }
  const signals = tabs.signals.pipe(filter((signal) => typeof signal === 'string'));
  return {
    ...platform,
    storage: noStorage,
    tabs: { ...singleTab(), signals, pageLeft: tabs.pageLeft },
  };
}
