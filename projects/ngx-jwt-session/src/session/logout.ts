import { tokensOf } from './active-session';
import { ignore } from './auth-error';
import { revoke } from './auth-server';
import { underLock, type Environment } from './ports';
import { ended, rank, type SessionRecord } from './record';
import { COOKIE_LOCK } from './renewal';
import { LATEST_LOGIN, type SharedRecord } from './shared-record';

/** Ends the session in every tab at once, then tells the server. Never rejects. */
export async function logOut(
  env: Environment,
  shared: SharedRecord,
  reason: 'logout' | 'idle',
): Promise<void> {
  const record = shared.current;
  if (!record || record.ended) return;
  const { tabs, backend } = env;
  const over = { ...ended(record, reason), undelivered: !!backend.refreshCookie };
  const latestRank = tabs.advance(record.id, rank(record));
  const { noted, stored } = shared.commit(over);
  const tellServer = async (): Promise<unknown> => {
    if (over.undelivered) {
      return underLock(tabs, COOKIE_LOCK, () => revokeCookie(env, shared, record)).catch(ignore);
    }
    // If these tokens are spent, the tab that has their successor revokes that. An infinite rank
    // is only this very logout, noted first by a tab that has heard of it.
    const latest = await latestRank;
    return (latest > rank(record) && latest < Infinity) || revoke(env, tokensOf(record));
  };
  await Promise.all([noted, stored, tellServer()]);
}

/**
 * Only the server can clear its cookie, so a logout stays in the storage until it got through.
 * Call under the cookie lock.
 */
export async function deliverLogout(env: Environment, shared: SharedRecord): Promise<void> {
  const stored = await shared.store.read();
  if (stored?.undelivered) await revokeCookie(env, shared, stored);
}

export function retryLogout(env: Environment, shared: SharedRecord): void {
  if (!shared.current?.undelivered) return;
  underLock(env.tabs, COOKIE_LOCK, () => deliverLogout(env, shared)).catch(ignore);
}

async function revokeCookie(
  env: Environment,
  shared: SharedRecord,
  record: SessionRecord,
): Promise<void> {
  const latestLogin = await env.tabs.advance(LATEST_LOGIN, shared.current?.order ?? 0);
  const belongsToLaterLogin = latestLogin > record.order;
  if (!belongsToLaterLogin && (await revoke(env, tokensOf(record)))) await shared.store.remove();
}
