// The one path for every change of credentials: a login, `setTokens`, `updateTokens`, a refresh,
// tokens in reply headers, a worker's kept reply, and a cookie that the server has set by itself.
//
// 1. Take in what is under way or kept. `Refresher.replace` does that: the other steps run in a turn
//    with the lock, once this tab has the newest record.
// 2. Decide whose they are: `ownerOf`.
// 3. Keep what they leave out for the same person, and none of the old tokens for another:
//    `recordFor`. If the owner is not known, the record says so, and writes wait in every tab.
// 4. Store the record and tell the tabs: `SharedRecord.publish`. The caller waits for the store.
//    Only a login is stored before the tabs hear of it: they must get a rotated token at once.
//
// Tokens in reply headers cannot wait for the lock or the server. They skip step 1, and are taken
// only if `ownerByClaims` says that they are the same person's.

import { ignore } from './auth-error';
import type { Environment } from './environment';
import type { MakeRecord, SessionCore } from './session-core';
import { enterSequence } from './tabs/ledger';
import {
  type Published,
  type SessionRecord,
  endOf,
  newSession,
  orderRightAfter,
} from './tabs/record';
import type { MaybePromise } from './time-limit';
import { userOf } from './tokens/claims';
import type { IssuedTokens } from './tokens/deadlines';
import { nextRevision } from './tokens/records-from-tokens';
import type { CredentialsChange, CredentialsSource, Owner, Ownership } from './user-source';

/** Steps 2 and 3 for credentials that follow `before`. The caller holds the lock. */
export async function recordAfter(
  session: SessionCore,
  before: SessionRecord,
  issued: IssuedTokens,
  source: Exclude<CredentialsSource, 'login'>,
): Promise<SessionRecord> {
  const { env, plugins } = session;
  // After a refresh, both tokens belong to one user, even if the server has not replaced them both.
  const hasOldRefreshToken = source === 'update' && !issued.tokens.refreshToken;
  const next: SessionRecord = {
    ...nextRevision(env, before, issued),
    unconfirmed: hasOldRefreshToken ? 'access-token' : 'all',
    isFromApp: source === 'update' || undefined,
  };
  const ownership = await ownerOf(session, { before, next, issued, source });
  const record = recordFor(env, ownership.owner ?? 'same', next);
  if (!record.ended) plugins.user.learn?.(record, ownership);
  return record;
}

/**
 * Steps 1 to 3 for a login, which always begins a new session. If it brings no refresh token and is
 * the present user's, the new session takes theirs over. `begin` stores the record.
 */
export async function loginWith(
  session: SessionCore,
  first: SessionRecord,
  issued: IssuedTokens,
  begin: (record: SessionRecord) => Promise<Published>,
): Promise<Published> {
  const { env, state } = session;
  const live = state.active?.record;
  if (first.refreshToken || !live?.refreshToken || ownerByClaims(live, first) === 'other') {
    return begin(first);
  }
  let begun: Promise<Published> | undefined;
  const takeOver: MakeRecord = async ({ record: before }, rev) => {
    const { owner } = await ownerOf(session, { before, next: first, issued, source: 'login' });
    if (owner !== 'same') return undefined;
    const { refreshToken, refreshExpiresAt, notes } = before;
    await (begun = begin({
      ...first,
      refreshToken,
      refreshExpiresAt,
      notes: first.notes ?? notes,
    }));
    // A tab that is still on the old session must not spend that token too.
    return void (await enterSequence(env.tabs, before.id, { rev: rev + 1 }));
  };
  await session.update(takeOver).catch(ignore);
  return begun ?? begin(first);
}

/** Step 2. `withUser` may ask the server. Without it, the claims decide. */
function ownerOf({ plugins }: SessionCore, change: CredentialsChange): MaybePromise<Ownership> {
  return plugins.user.ownerOf?.(change) ?? { owner: ownerByClaims(change.before, change.next) };
}

/** Undefined if either token does not name its user. */
export function ownerByClaims(before: SessionRecord, next: SessionRecord): Owner | undefined {
  if (!before.user || !next.user) return undefined;
  return before.user === next.user ? 'same' : 'other';
}

/**
 * Step 3. `next` has the new credentials, and what the session had where they leave something out.
 */
export function recordFor(env: Environment, owner: Owner, next: SessionRecord): SessionRecord {
  switch (owner) {
    case 'same':
      return { ...next, unconfirmed: undefined };
    case 'unknown':
      return next;
    case 'nobody':
      return endOf(next, 'refused');
    case 'other': {
      const hasOldRefreshToken = next.unconfirmed === 'access-token';
      return {
        ...next,
        ...newSession(orderRightAfter(next)),
        ...(hasOldRefreshToken && { refreshToken: undefined, refreshExpiresAt: undefined }),
        user: userOf(env.backend, next.accessToken ?? ''),
        replaces: next.id,
        unconfirmed: undefined,
      };
    }
  }
}
