import type { ActiveSession } from '../active-session';
import type { Environment } from '../ports';
import { endOf, tokensOf, type SessionRecord } from '../tabs/record';
import type { Issued } from '../tokens/deadlines';
import { nextRecord } from '../tokens/records-from-tokens';
import { requestTokens, type Failure } from './request-tokens';
import { addsUpToRefusal } from './unclear-answers';

/**
 * The record that follows revision `rev`: new tokens, or the session's end. It asks the server,
 * unless the tokens are `given`.
 */
export async function successorOf(
  env: Environment,
  { record, renewableUntil, endsAt }: ActiveSession,
  rev: number,
  given?: Issued,
): Promise<SessionRecord | Failure> {
  const now = env.clock.now();
  // Without a refresh to be had, a session gets here by being rejected or by expiring.
  if (!given && now >= renewableUntil) return endOf(record, now < endsAt ? 'refused' : 'expired');
  const result =
    given ?? (await requestTokens(env, 'refresh', tokensOf(record), { renews: record }));
  if ('error' in result) {
    const reply = result.tokenlessReply;
    if (ngDevMode && reply) {
      env.hooks.forEach((feature) => feature.onTokenlessReply?.('refresh', reply));
    }
    const isRefused =
      result.error.code === 'session-expired' || (await addsUpToRefusal(env, record, result));
    return isRefused ? endOf({ ...record, rev }, 'refused') : result;
  }
  const lead = env.credentials.refreshLead ?? 0;
  return nextRecord(env.backend, { ...record, rev: rev + lead }, result);
}
