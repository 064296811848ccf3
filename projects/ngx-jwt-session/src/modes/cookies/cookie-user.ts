import { activate } from '../../core/active-session';
import type { Environment } from '../../core/environment';
import type { Failure } from '../../core/failure';
import { requestTokens } from '../../core/flows/request-tokens';
import type { Session } from '../../core/session';
import type { IssuedTokens } from '../../core/tokens/deadlines';
import { firstRecord, givenTokens } from '../../core/tokens/records-from-tokens';
import type { UserLookup } from '../../core/user-source';

export interface Somebody {
  readonly kind: 'somebody';
  readonly issued: IssuedTokens;
  readonly userId?: string;
}

/**
 * Who the browser's cookie belongs to. With `issued`, a session can begin even if they are unknown.
 */
export type CookieUser =
  | Somebody
  | { readonly kind: 'nobody' }
  | ({ readonly kind: 'failed'; readonly issued?: IssuedTokens } & Failure);

/** Asks the server with the cookie alone, whatever is stored. The caller holds the lock. */
export async function findCookieUser(session: Session, lookup?: UserLookup): Promise<CookieUser> {
  const { env } = session;
  if (lookup && env.mode.inCookies === 'everything') {
    const found = await identify(env, lookup, givenTokens(env, {}));
    if (found.kind === 'somebody') return found;
    if (found.kind === 'failed') return { ...found, issued: undefined };
    // The short-lived cookie may have expired while the refresh cookie is still good.
  }
  if (!env.endpoints.refresh) return { kind: 'nobody' };
  const result = await requestTokens(session, 'refresh', { accessToken: '' });
  if ('error' in result) {
    const isRefused = result.error.code === 'session-expired';
    return isRefused ? { kind: 'nobody' } : { ...result, kind: 'failed' };
  }
  return lookup ? identify(env, lookup, result) : { kind: 'somebody', issued: result };
}

async function identify(
  env: Environment,
  lookup: UserLookup,
  issued: IssuedTokens,
): Promise<CookieUser> {
  const record = firstRecord(env.backend, issued, 0);
  const answer = await lookup.ask(activate(env, record));
  if (answer.kind === 'nobody') return answer;
  if (answer.kind === 'failed') return { ...answer, issued };
  const { user } = answer;
  return { kind: 'somebody', issued: { ...issued, user }, userId: lookup.idOf(record, user) };
}
