import type { ActiveSession } from '../active-session';
import { AuthError, badConfig, sessionChanged, sessionGone } from '../auth-error';
import type { Session } from '../session';
import { usualUserId } from '../tokens/claims';

/**
 * `auth.refresh()`. An app calls it when something has changed on the server, so the new tokens may
 * be for another tenant. It also finds a cookie session that no record tells of.
 */
export async function refreshForApp(session: Session): Promise<void> {
  const { env, state, plugins, user } = session;
  if (!env.endpoints.refresh) throw badConfig(ngDevMode && 'refresh() needs endpoints.refresh');
  if (state.status === 'restoring') await session.restored;
  if (!state.hasLiveSession && plugins.flows.findSession) return plugins.flows.findSession();
  const { active } = state;
  if (!active) throw sessionGone();
  const now = env.clock.now();
  if (now >= active.renewableUntil && now < active.endsAt) {
    throw new AuthError('unavailable', 'This session has no live refresh token.');
  }

  const accountBefore = accountOf(session, active);
  const refresh = (): Promise<unknown> => session.waitForToken(active.userSessionId, active);
  try {
    await (user.aroundAppRefresh?.(refresh) ?? refresh());
  } catch (error) {
    if (state.latest?.replaces !== active.record.id) throw error;
  }
  if (state.latest?.replaces !== active.record.id) return;

  // The new tokens have begun a session of their own. For the same account, that is a success.
  await session.whenReady();
  const accountAfter = state.active && accountOf(session, state.active);
  if (accountBefore && accountAfter && accountBefore !== accountAfter) throw sessionChanged();
}

/** The user's id in its usual place, whatever else the app counts as part of it. */
function accountOf({ user }: Session, active: ActiveSession): string | undefined {
  return JSON.stringify(usualUserId(active.claims) ?? usualUserId(user.profileOf(active).user));
}
