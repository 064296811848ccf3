import { tokensOf } from '../active-session';
import { ignore } from '../auth-error';
import { revoke } from '../flows/server-calls';
import { underLock, type Environment } from '../ports';
import type { SessionRecord } from '../tabs/record';
import { LATEST_LOGIN, type SharedRecord } from '../tabs/shared-record';

/** All sessions share one cookie, so everything that sets or sends it shares one lock. */
export const COOKIE_LOCK = 'cookie';

/** Runs a login once the cookie that it will replace has been revoked, if that is still owed. */
export function replaceCookie<T>(
  env: Environment,
  shared: SharedRecord,
  login: () => Promise<T>,
): Promise<T> {
  return underLock(env.tabs, COOKIE_LOCK, () => deliverLogout(env, shared).then(login));
}

/** Only the server can clear its cookie, so a logout stays in the storage until it got through. */
export function revokeCookie(
  env: Environment,
  shared: SharedRecord,
  record: SessionRecord,
): Promise<void> {
  return underLock(env.tabs, COOKIE_LOCK, () => tellServer(env, shared, record)).catch(ignore);
}

export function retryLogout(env: Environment, shared: SharedRecord): void {
  if (!shared.current?.undelivered) return;
  underLock(env.tabs, COOKIE_LOCK, () => deliverLogout(env, shared)).catch(ignore);
}

async function deliverLogout(env: Environment, shared: SharedRecord): Promise<void> {
  const stored = await shared.store.read();
  if (stored?.undelivered) await tellServer(env, shared, stored);
}

async function tellServer(
  env: Environment,
  shared: SharedRecord,
  record: SessionRecord,
): Promise<void> {
  const latestLogin = await env.tabs.advance(LATEST_LOGIN, shared.current?.order ?? 0);
  const belongsToLaterLogin = latestLogin > record.order;
  if (!belongsToLaterLogin && (await revoke(env, tokensOf(record)))) await shared.store.remove();
}
