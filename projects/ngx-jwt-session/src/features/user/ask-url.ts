import type { ActiveSession, Authorization } from '../../core/active-session';
import { retryAfterOf } from '../../core/flows/backoff';
import { callServer } from '../../core/flows/server-calls';
import type { ServerCall } from '../../core/ports';
import type { Session } from '../../core/session';
import type { SessionId } from '../../core/tabs/record';
import type { Answer } from '../../core/user-source';
import { answerIn, troubleFrom } from './answer';
import type { UserOptions } from './user-options';

/** Asks with the credentials of `active`, which need not be the live session. Never rejects. */
export type Ask = (active: ActiveSession) => Promise<Answer>;

/** The call for the user, with the headers among its own that authorise it. */
export interface UserCall extends ServerCall {
  readonly added: Authorization;
  readonly askedFor: SessionId;
}

/**
 * Asks at the user's `url`, by a call like the refresh. It waits for no token and has no replay.
 */
export function askAtUrl(session: Session, options: UserOptions<unknown>): Ask {
  const { env } = session;
  const { url, request = {} } = options;
  const { method = (request.body ?? request.form) ? 'POST' : 'GET' } = request;
  return async (active) => {
    const kind = { isRead: true, needsCsrfToken: method !== 'GET' };
    const added = session.plugins.flows.authorize?.(active, kind) ?? active;
    const headers = { ...Object.fromEntries(added.headers), ...request.headers };
    const details = { url, withCredentials: added.withCredentials };
    return callServer(
      session,
      'user',
      () => ({ ...request, method, headers, added, askedFor: active.record.id }),
      details,
    ).then((reply) => {
      const answer = answerIn(env, reply, active, options);
      const retryAfterMs = retryAfterOf(reply.original ?? reply, env.clock.now());
      return answer.kind === 'failed' ? { ...answer, retryAfterMs } : answer;
    }, troubleFrom);
  };
}
