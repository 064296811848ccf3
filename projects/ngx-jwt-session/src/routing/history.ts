import type { Location } from '@angular/common';
import type { Router } from '@angular/router';
import type { Session } from '../core/session';
import { dig } from '../core/unknown-data';
import { noStorage } from '../platform/storage';

/**
 * In the state of a history entry that has a `returnUrl`: the order of the latest login when the
 * entry was made. Entries outlive a release, so it is a format.
 */
const LATEST_LOGIN = 'ngx-jwt-session:login';

/** Whether the last session here may have ended with a logout, which leaves nothing stored. */
export function isAfterLogout({ env, state }: Session): boolean {
  if (state.latest) return state.latest.ended === 'logout';
  return state.store.wasRead && env.storage !== noStorage;
}

/** Whether the router is going to a page that this tab has shown before, not to a new link. */
export function isFromHistory(router: Router, location: Location): boolean {
  // The router gives each entry a state.
  const wasShown = !!dig(location.getState(), 'navigationId');
  const navigation = router.currentNavigation();
  if (navigation?.trigger === 'popstate') {
    // The app may have cleared that state. But with hash URLs, a new link is a `popstate` too.
    return wasShown || !location.prepareExternalUrl('/').startsWith('#');
  }
  const isReloaded = dig(performance.getEntriesByType('navigation'), 0, 'type') !== 'navigate';
  // With `urlUpdateStrategy: 'eager'`, a new link's entry has its state by now. And `resetConfig`
  // makes `navigated` false again.
  return wasShown && isReloaded && !router.navigated && !navigation?.previousNavigation;
}

/** Whether the open entry was made before that login. It dates a new entry. */
export function isEntryBefore(latestLogin: number, location: Location): boolean {
  const state = location.getState() as Record<string, number | undefined> | null;
  const loginOfEntry = state?.[LATEST_LOGIN];
  if (loginOfEntry !== undefined) return loginOfEntry < latestLogin;
  location.replaceState(location.path(true), '', { ...state, [LATEST_LOGIN]: latestLogin });
  return false;
}
