import type { Tabs } from '../ports';
import { rankOf, type Progress } from './rank';

// The ledger holds numbers that all tabs share and that no tab ever reads stale. Its keys are a
// format: tabs of earlier releases read and write them too.

const LATEST_LOGIN = 'login';

/** Notes how far a session has got, and returns the highest rank that any tab has noted for it. */
export function noteRank(tabs: Tabs, id: string, progress: Progress): Promise<number> {
  return raise(tabs, id, rankOf(progress));
}

/** Notes a login's `order`, and returns that of the latest login in any tab. */
export function noteLogin(tabs: Tabs, order = 0): Promise<number> {
  return raise(tabs, LATEST_LOGIN, order);
}

function raise(tabs: Tabs, key: string, value: number): Promise<number> {
  return tabs.ledger(key, (noted) => Math.max(noted, value));
}
