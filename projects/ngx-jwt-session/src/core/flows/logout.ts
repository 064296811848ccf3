import { defer, firstValueFrom, NEVER, race } from 'rxjs';
import { activate, isFresh } from '../active-session';
import type { AuthReply, AuthRequest } from '../backend';
import { underLock, type Environment } from '../ports';
import type { Session } from '../session';
import { noteLogout, spendAfterLogout } from '../tabs/ledger';
import { endOf, tokensOf, type LogoutReason, type SessionRecord } from '../tabs/record';
import { withinTime } from '../time-limit';
import type { Issued } from '../tokens/deadlines';
import { dig } from '../unknown-data';
import { isOutage, isRejectedReply, isSuccess } from './kinds-of-reply';
import { callServer, requestTokens, type Failure } from './server-calls';

/** Stands in for an access token that is not at hand, to see whether a logout would carry it. */
const NO_TOKEN = 'no-access-token';

/** Runs a refresh for a logout. Resolves with `spent` if another tab has used the token. */
type GuardRefresh = (
  refresh: () => Promise<Issued | Failure>,
) => Promise<Issued | Failure | 'spent'>;

/** Ends the session in every tab at once, then hands its tokens back to the server. */
export async function logOutWithTokens(
  { env, state }: Session,
  reason: LogoutReason,
): Promise<void> {
  const record = state.shared.current;
  if (!record || record.ended) return;
  const wasNewest = noteLogout(env.tabs, record);
  const { noted, stored } = state.end(endOf(record, reason));
  // If the tokens were not the newest, the tab that has their successor revokes that.
  const told = unlessPageIsLeft(env, wasNewest).then(
    (isNewest = true) => isNewest && revokeTokens(env, record),
  );
  await Promise.all([noted, stored, told]);
}

/** `revoke` for tokens that other tabs have too, and may be refreshing or revoking just now. */
export function revokeTokens(env: Environment, record: SessionRecord): Promise<boolean> {
  return revoke(env, record, (refresh) =>
    underLock(env.tabs, record.id, async () =>
      (await spendAfterLogout(env.tabs, record)) ? refresh() : 'spent',
    ),
  );
}

/**
 * Tells the server of a logout. If the request carries an access token that is no longer good, it
 * refreshes first. Resolves with whether there is no use in trying again, and never rejects.
 */
export async function revoke(
  env: Environment,
  record: SessionRecord,
  guardRefresh: GuardRefresh = (refresh) => refresh(),
): Promise<boolean> {
  const { backend, clock } = env;
  if (!env.endpoints.logout) return true;
  const tokens = tokensOf(record);
  const send = async (build: () => AuthRequest | Promise<AuthRequest>): Promise<AuthReply> => {
    const shaped = await callServer(env, 'logout', build);
    return shaped.unshaped ?? shaped;
  };
  try {
    const accessToken = tokens.accessToken || NO_TOKEN;
    const building = defer(async () => backend.logout({ ...tokens, accessToken }));
    const request = await withinTime(clock, env.timeoutMs, 'The logout', building);
    if (!JSON.stringify(request).includes(accessToken)) return !isOutage(await send(() => request));

    const active = activate(env, record);
    const canRefresh = clock.now() < active.renewableUntil;
    if (isFresh(active, clock.now())) {
      const reply = await send(() => request);
      if (!canRefresh || !isRejectedReply(backend, reply)) return !isOutage(reply);
    }
    const refresh = (): Promise<Issued | Failure> => requestTokens(env, 'refresh', tokens);
    const result = canRefresh ? await unlessPageIsLeft(env, guardRefresh(refresh)) : undefined;
    if (result === 'spent') return true;
    // With no new tokens the old ones go, as some servers take an expired one for a logout.
    const renewed = result && 'tokens' in result ? result.tokens : tokens;
    const refreshToken = renewed.refreshToken ?? tokens.refreshToken;
    const reply = await send(() => backend.logout({ ...renewed, refreshToken }));
    const wasOutage = dig(result, 'error', 'code') === 'unavailable';
    return isSuccess(reply) || !(wasOutage || isOutage(reply));
  } catch {
    return false;
  }
}

/** Waits for `work`, but resolves with nothing in the last moment in which a page can still send. */
export function unlessPageIsLeft<T>(
  { tabs }: Environment,
  work: Promise<T>,
): Promise<T | undefined> {
  return firstValueFrom(race(work, tabs.pageLeft ?? NEVER));
}
