import { activate } from '../../core/active-session';
import { sessionGone } from '../../core/auth-error';
import type { Obtain } from '../../core/flows/login';
import type { Session } from '../../core/session';
import { newSession } from '../../core/tabs/record';
import { givenTokens } from '../../core/tokens/records-from-tokens';
import { refreshByCookie } from '../../modes/cookies/cookie-flows';
import type { UserLoader } from './user-loader';

/**
 * Looks for a session that the server began by itself, and so set a cookie for that no record
 * tells of. `onUser` gets the user if finding the session has brought them.
 */
export function findCookieSession(
  session: Session,
  loader: UserLoader,
  onUser: (user: unknown) => void,
): Promise<void> {
  const { env } = session;
  const visitor = activate(env, newSession(0));
  const byRefresh: Obtain = async () =>
    env.endpoints.refresh ? refreshByCookie(env) : { error: sessionGone() };
  const byUser: Obtain = async () => {
    const answer = await loader.ask(visitor);
    // The short-lived cookie may have expired while the refresh cookie is still good.
    if ('gone' in answer) return byRefresh();
    if ('error' in answer) return answer;
    onUser(answer.user);
    return givenTokens(env, {});
  };
  const search = session.flows.findSession?.(visitor.canAuthorize ? byUser : byRefresh);
  return search ?? Promise.reject(sessionGone());
}
