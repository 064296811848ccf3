import type { SessionPlugin } from '../core/plugin';
import type { Session } from '../core/session';
import { unlessItThrows } from '../core/unknown-data';

/** Requests that follow one another within this time share one look. */
const REST_MS = 100;

/**
 * Takes `localStorage.clear()` for a logout in the tab that calls it, as the other tabs do. The
 * browser tells only them, so this tab looks for itself after a use of the token.
 */
export function noticeClearedStorage({ env, state }: Session): SessionPlugin {
  let restsUntil = 0;
  let isLookDue = false;
  const look = (): void => {
    isLookDue = false;
    const isGone = unlessItThrows(() => !env.storage.getItem(env.storageKey));
    if (isGone && state.active) void state.sync();
  };
  const beforeUse = (now: number, isRequest: boolean): void => {
    if (!isRequest || now >= restsUntil) {
      restsUntil = now + REST_MS;
      queueMicrotask(look);
    } else if (!isLookDue) {
      isLookDue = true;
      env.clock.after(REST_MS, look);
    }
  };
  return { beforeUse };
}
