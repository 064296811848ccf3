import { ignore } from '../core/auth-error';
import type { SessionPlugin } from '../core/plugin';
import type { AuthStorage, Clock } from '../core/ports';
import type { Session } from '../core/session';
import type { SessionId } from '../core/tabs/record';
import { isPending, withinTime, type MaybePromise } from '../core/time-limit';

const FIRST_LOOK_AFTER_MS = 25;

/**
 * An app's own store, which may be asynchronous. The calls for one key run in order, each within
 * `timeoutMs`. They stay synchronous for as long as the store is.
 */
export function inOrder(storage: AuthStorage, clock: Clock, timeoutMs: number): AuthStorage {
  const busy = new Map<string, Promise<unknown>>();
  const run = <T>(key: string, operation: () => T | PromiseLike<T>): MaybePromise<T> => {
    const attempt = (): MaybePromise<T> => {
      const result = operation();
      return isPending(result) ? withinTime(clock, timeoutMs, 'Storage', result) : result;
    };
    const result = busy.get(key)?.then(attempt) ?? attempt();
    if (isPending(result)) busy.set(key, result.catch(ignore));
    return result;
  };
  return {
    getItem: (key) => run(key, () => storage.getItem(key)),
    setItem: (key, value) => run(key, () => storage.setItem(key, value)),
    removeItem: (key) => run(key, () => storage.removeItem(key)),
  };
}

/** A message can outrun the write that it tells of, and only Web Storage says when that lands. */
export function lookAgainForLogins({ env, state }: Session): SessionPlugin {
  let cancel: (() => void) | undefined;
  const lookAgain = (id: SessionId, delayMs = FIRST_LOOK_AFTER_MS): void => {
    cancel?.();
    if (state.isClosed || state.latest?.id === id || delayMs > env.timeoutMs) return;
    cancel = env.clock.after(delayMs, () => {
      void state.sync(false);
      lookAgain(id, delayMs * 4);
    });
  };
  return { onUnseenLogin: lookAgain };
}
