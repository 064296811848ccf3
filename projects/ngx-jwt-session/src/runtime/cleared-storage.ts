import type { SessionHooks } from '../core/hooks';
import type { Session } from '../core/session';
import { unlessItThrows } from '../core/unknown-data';

/**
 * Takes `localStorage.clear()` for a logout in the tab that calls it, as the other tabs do. The
 * browser tells only them, so this tab looks for itself after each use of the token.
 */
export function noticeClearedStorage({ env, state }: Session): SessionHooks {
  let isLookDue = false;
  const look = (): void => {
    isLookDue = false;
    const isGone = unlessItThrows(() => !env.storage.getItem(env.storageKey));
    if (isGone && state.active) void state.sync();
  };
  return {
    beforeUse() {
      if (!isLookDue) queueMicrotask(look);
      isLookDue = true;
    },
  };
}
