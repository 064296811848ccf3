import type { AuthTokens } from '../backend';
import type { Environment } from '../ports';
import type { Session } from '../session';
import { noteRank } from '../tabs/ledger';
import { LOGGED_OUT, rankOf } from '../tabs/rank';
import { endOf, tokensOf, type LogoutReason, type SessionRecord } from '../tabs/record';
import { isOutage } from './kinds-of-reply';
import { callServer } from './server-calls';

/** Ends the session in every tab at once, then hands its tokens back to the server. */
export async function logOutWithTokens(
  { env, state }: Session,
  reason: LogoutReason,
): Promise<void> {
  const record = state.shared.current;
  if (!record || record.ended) return;
  // Asked first, since the logout's own rank will hide it.
  const latestRank = noteRank(env.tabs, record.id, record);
  const { noted, stored } = state.end(endOf(record, reason));
  const told = latestRank.then(
    (latest) => isSpent(record, latest) || revoke(env, tokensOf(record)),
  );
  await Promise.all([noted, stored, told]);
}

/** Tells the server of a logout. Resolves with whether there is no use in trying again. */
export async function revoke(env: Environment, tokens: AuthTokens): Promise<boolean> {
  if (!env.endpoints.logout) return true;
  return callServer(env, 'logout', () => env.backend.logout(tokens)).then(
    (shaped) => !isOutage(shaped.unshaped ?? shaped),
    () => false,
  );
}

/**
 * If so, the tab that has the successor revokes that. `LOGGED_OUT` is only this very logout, noted
 * first by a tab that has heard of it.
 */
function isSpent(record: SessionRecord, latestRank: number): boolean {
  return latestRank > rankOf(record) && latestRank !== LOGGED_OUT;
}
