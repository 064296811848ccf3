import { canRefresh } from '../../core/active-session';
import type { Recovery, SessionPlugin } from '../../core/plugin';
import type { RequestAuth, RequestKind } from '../../core/requests/request-adapter';
import type { Session } from '../../core/session';
import { withinTime } from '../../core/time-limit';
import type { UserLookup } from '../../core/user-source';
import type { CurrentUser } from './current-user';
import { until } from './until';

export type RequestChecks = Required<Pick<SessionPlugin, 'beforeRequest' | 'afterRejection'>>;

/** What `withUser` adds to the app's requests. */
export function requestChecks(
  session: Session,
  lookup: UserLookup | undefined,
  current: () => CurrentUser | undefined,
): RequestChecks {
  const { env, state } = session;
  // A session that is held has its own way of keeping requests back.
  const isCertain = (): boolean =>
    (current()?.owner.state ?? 'confirmed') === 'confirmed' || state.name === 'held';

  return {
    /** Holds a write back while it is in doubt whether its credentials are the shown user's. */
    beforeRequest({ isRead }: RequestKind): Promise<unknown> | undefined {
      // With no `url`, the app's `load` may be making this request, and must not wait for itself.
      if (isRead || !lookup?.hasUrl || isCertain()) return undefined;
      // Long enough to ask, and then to wait for the lock.
      const limitMs = env.timeoutMs * 3;
      return withinTime(env.clock, limitMs, 'The load of the user', until(session, isCertain));
    },

    /** Some servers say 401 for a missing permission. With no refresh, that would end the session. */
    async afterRejection({ active: rejected }: RequestAuth): Promise<Recovery | undefined> {
      if (!rejected || !lookup || canRefresh(env, rejected)) return undefined;
      if (session.activeIfFresh() !== rejected) return undefined;
      await current()!.loader.verify();
      return session.activeIfFresh() === rejected ? 'give-up' : undefined;
    },
  };
}
