import type { Tabs } from '../ports';
import { LOGGED_OUT, sequenceOf, type Progress } from './sequence';
import type { SessionRecord } from './record';

// The ledger holds numbers that all tabs share and that no tab ever reads stale. Its keys are a
// format: tabs of earlier releases read and write them too.

const LATEST_LOGIN = 'login';

/**
 * Enters how far a session has got, and returns the highest sequence number that any tab has
 * entered for it.
 */
export function enterSequence(tabs: Tabs, id: string, progress: Progress): Promise<number> {
  return raise(tabs, id, sequenceOf(progress));
}

/** Enters a login's `order`, and returns that of the latest login in any tab. */
export function enterLogin(tabs: Tabs, order = 0): Promise<number> {
  return raise(tabs, LATEST_LOGIN, order);
}

/** Enters the logout of `record`. Resolves with whether no tab had a newer revision by then. */
export async function enterLogout(tabs: Tabs, record: SessionRecord): Promise<boolean> {
  let before = 0;
  await tabs.ledger(record.id, (entered) => {
    before = entered;
    return LOGGED_OUT;
  });
  // Another tab may have logged out at the same time, or have heard of this logout already.
  return before <= sequenceOf(record) || before === LOGGED_OUT;
}

/**
 * A logout's sequence number hides which revisions there were, so a refresh token that is used from then on
 * has an entry of its own. Resolves with whether that of this revision was still unused.
 */
export async function spendAfterLogout(
  tabs: Tabs,
  { id, rev }: Pick<SessionRecord, 'id' | 'rev'>,
): Promise<boolean> {
  let wasUnused = false;
  await tabs.ledger(`${id}:spent`, (firstUnusedRev) => {
    wasUnused = firstUnusedRev <= rev;
    return Math.max(firstUnusedRev, rev + 1);
  });
  return wasUnused;
}

function raise(tabs: Tabs, key: string, value: number): Promise<number> {
  return tabs.ledger(key, (entered) => Math.max(entered, value));
}
