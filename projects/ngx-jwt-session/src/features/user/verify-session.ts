import { canRefresh, type ActiveSession } from '../../core/active-session';
import { sessionGone } from '../../core/auth-error';
import { recordFor } from '../../core/credentials';
import { addsUpToRefusal } from '../../core/flows/unclear-answers';
import type { Session } from '../../core/session';
import type { MakeRecord } from '../../core/session-core';
import { endOf, type SessionRecord } from '../../core/tabs/record';
import type { Answer } from '../../core/user-source';
import { troubleFrom } from './answer';
import type { Ask } from './ask-url';
import type { CredentialsOwner } from './credentials-owner';

/** What `verifySession` works with. */
export interface VerifyParts {
  readonly session: Session;
  readonly ask: Ask;
  /** False if `ask` goes through the app's `load`. */
  readonly hasUrl: boolean;
  /** Whether `user` is another person than the one whom `record` is known to be for. */
  isOtherUser(record: SessionRecord, user: unknown): boolean;
  /** Whose the credentials are. Only the session's own user confirms that: an outage says nothing. */
  readonly owner: CredentialsOwner;
  /**
   * The tokens that were turned down and then refreshed, until a call ends. The calls share this,
   * since new tokens may start another call, which would refresh them again, and so on without end.
   */
  refreshed?: ActiveSession;
}

/** An answer that leaves the session as it is. */
export type UserOrFailure = Exclude<Answer, { kind: 'nobody' }>;

const refusal: MakeRecord = async ({ record }, rev) => endOf({ ...record, rev }, 'refused');

/**
 * Asks who is signed in with the session `first`, and acts on the answer. Resolves with the user, or
 * with a failure that leaves the session as it is. If the server knows nobody or somebody else, it
 * ends or replaces the session, and rejects.
 *
 * That happens in turn with the other tabs, like a refresh. If one of them has logged in or
 * refreshed meanwhile, the answer may be outdated, and the server is asked again.
 */
export async function verifySession(
  parts: VerifyParts,
  first: ActiveSession,
  answerAtHand?: Answer,
): Promise<UserOrFailure> {
  const { session, owner } = parts;
  const { env, state } = session;
  const { id } = first.record;
  const isOver = (): boolean => state.latest?.id !== id || !!state.latest.ended;
  let { doubts } = owner;
  try {
    while (!isOver()) {
      const active = await session.waitForToken(first.userSessionId);
      if (isOver()) break;
      const answer = answerAtHand ?? (await parts.ask(active));
      answerAtHand = undefined;
      if (isOver()) break;
      // The request of the app's `load` is replayed with new tokens, so the answer is about those.
      const newest = state.active!;
      if (answer.kind === 'nobody' && !parts.hasUrl && newest !== active) {
        if (!newest.record.isFromApp) await session.refresher.replace(newest, refusal);
        continue;
      }

      const hasRefreshed = parts.refreshed && parts.refreshed !== active;
      const isUnclear = answer.kind === 'failed' && answer.isUnclear;
      const addingUp = addsUpToRefusal(env, `${id}:user`, { isUnclear });
      if (answer.kind === 'user') {
        if (!parts.isOtherUser(active.record, answer.user)) {
          if (doubts === owner.doubts) owner.confirm();
          return answer;
        }
        owner.doubt();
        // Newer tokens may come before the move. This call's own doubt must not outdate its next answer.
        doubts = owner.doubts;
        await session.refresher.replace(active, async ({ record }) => {
          const next = recordFor(env, 'other', record);
          session.user.learn?.(next, { answer });
          return next;
        });
        // Only a refresh can show whose a refresh token is, and more updates may come before it.
        while (
          !isOver() &&
          mayKeepRefreshToken(state.active!, active) &&
          canRefresh(env, state.active!)
        ) {
          await session.waitForToken(first.userSessionId, state.active);
        }
      } else if (answer.kind === 'failed' && !(isUnclear && (await addingUp))) {
        return answer;
      } else if ((hasRefreshed && !active.record.isFromApp) || !canRefresh(env, active)) {
        await session.refresher.replace(active, refusal);
      } else {
        // Perhaps only the access token is invalid, so try one refresh. If newer tokens are here
        // already, or come from `updateTokens`, none is sent, and the next round has to try it.
        if (state.active === active) parts.refreshed = active;
        await session.waitForToken(first.userSessionId, active);
      }
    }
  } catch (error) {
    if (!isOver() && !state.isClosed) return troubleFrom(error);
  } finally {
    parts.refreshed = undefined;
  }
  throw sessionGone(state.latest?.ended ? undefined : state.latest);
}

/** Whether `updateTokens` has made `newer`, and may have kept the refresh token of `older` unchecked. */
function mayKeepRefreshToken(newer: ActiveSession, older: ActiveSession): boolean {
  return !!newer.record.isFromApp && !newer.record.unconfirmed && !older.record.isFromApp;
}
