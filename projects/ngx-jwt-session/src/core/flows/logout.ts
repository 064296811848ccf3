import { tokensOf } from '../active-session';
import { revoke } from './server-calls';
import type { Environment } from '../ports';
import { ended, LOGGED_OUT, rank, type SessionRecord } from '../tabs/record';
import { revokeCookie } from '../credentials/refresh-cookie';
import type { SharedRecord } from '../tabs/shared-record';

/** Ends the session in every tab at once, then tells the server. Never rejects. */
export async function logOut(
  env: Environment,
  shared: SharedRecord,
  reason: 'logout' | 'idle',
): Promise<void> {
  const record = shared.current;
  if (!record || record.ended) return;
  const undelivered = !!env.backend.refreshCookie;
  // Asked first, since the logout's own rank will hide it.
  const latestRank = env.tabs.advance(record.id, rank(record));
  const { noted, stored } = shared.commit({ ...ended(record, reason), undelivered });
  const told = undelivered
    ? revokeCookie(env, shared, record)
    : latestRank.then((latest) => isSpent(record, latest) || revoke(env, tokensOf(record)));
  await Promise.all([noted, stored, told]);
}

/**
 * If so, the tab that has the successor revokes that. `LOGGED_OUT` is only this very logout, noted
 * first by a tab that has heard of it.
 */
function isSpent(record: SessionRecord, latestRank: number): boolean {
  return latestRank > rank(record) && latestRank !== LOGGED_OUT;
}
