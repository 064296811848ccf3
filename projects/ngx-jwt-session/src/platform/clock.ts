import type { Clock } from '../core/ports';

/** Runs a function where Angular's zone does not see the timers and listeners that it sets. */
export type Outside = <T>(task: () => T) => T;

/** `setTimeout` fires at once past this. Firing early does no harm, since timers are hints. */
const LONGEST_DELAY_MS = 2 ** 31 - 1;

export const timerlessClock: Clock = { now: () => Date.now(), after: () => () => undefined };

export function browserClock(outside: Outside, destroyed: AbortSignal): Clock {
  const pending = new Set<() => void>();
  // Firing every timer makes all waiting work give up, and cancels its requests.
  destroyed.addEventListener('abort', () => pending.forEach((fire) => fire()));
  return {
    now: () => Date.now(),
    after(delayMs, callback) {
      const cancel = (): void => {
        clearTimeout(timer);
        pending.delete(fire);
      };
      const fire = (): void => {
        cancel();
        callback();
      };
      const timer = destroyed.aborted
        ? undefined
        : outside(() => setTimeout(fire, Math.min(delayMs, LONGEST_DELAY_MS)));
      if (!destroyed.aborted) pending.add(fire);
      return cancel;
    },
  };
}
