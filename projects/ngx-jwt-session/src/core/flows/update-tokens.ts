import { sessionGone } from '../auth-error';
import type { AuthTokens } from '../backend';
import { recordAfter } from '../credentials';
import type { Session } from '../session';
import type { MakeRecord } from '../session-core';
import { announceUpdate } from '../tabs/announced-update';
import { isLoggedOut, orderRightAfter, type SessionRecord } from '../tabs/record';
import type { IssuedTokens } from '../tokens/deadlines';
import { givenTokens } from '../tokens/records-from-tokens';

/**
 * `auth.updateTokens()`: gives the present session tokens that the app has got, as after a change of
 * password. The server has then often revoked the old ones, whose refusal must not end the session.
 */
export async function updateTokens(session: Session, tokens: AuthTokens): Promise<void> {
  const { env, state, plugins } = session;
  const given = givenTokens(env, tokens);
  if (state.status === 'restoring') await session.restored;
  const id = state.latest?.id;
  const issued = plugins.extendTokens(given);
  if (state.name === 'signed-in' && (await apply(session, issued))) return session.whenReady();

  // The refusal may have come before the app had the new tokens. They then begin a new session.
  const { latest, name, signOutReason } = state;
  const wasOnScreen = name === 'held' || !!signOutReason;
  if (wasOnScreen && latest && latest.id === id && latest.ended && !isLoggedOut(latest)) {
    return session.begin(async () => issued, {
      persist: !latest.endsWithBrowser,
      order: orderRightAfter(latest),
    });
  }
  throw sessionGone(latest?.ended ? undefined : state.active);
}

/** Resolves with whether the tokens are in use: in this session, or in a new one for their user. */
async function apply(session: Session, issued: IssuedTokens): Promise<boolean> {
  const { env, state } = session;
  const { id } = state.active!.record;
  let next: SessionRecord | undefined;
  const makeRecord: MakeRecord = async ({ record }, rev) => {
    // Another login may have come while the update was being announced.
    if (record.id === id) next = await recordAfter(session, { ...record, rev }, issued, 'update');
    return next;
  };
  await announceUpdate(env, id, () => session.update(makeRecord));
  return !!next && state.latest?.id === next.id && !state.latest.ended;
}
