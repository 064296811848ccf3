import { isFresh } from '../../core/active-session';
import type { SessionPlugin } from '../../core/plugin';
import { authFeature, type AuthFeature } from '../../runtime/feature';
import type { Runtime } from '../../runtime/runtime';
import { onHumanInput } from './human-input';
import { inputSharing } from './input-sharing';
import { LastInput } from './last-input';

const RETRY_MS = 1000;
const SHARE_EVERY_MS = 10_000;

/**
 * Renews the session before it runs out if a person has used any tab since the last renewal, even
 * when the app makes no request.
 *
 * @example
 * provideAuth({ endpoints }, withSlidingSession())
 */
export function withSlidingSession(): AuthFeature {
  return authFeature((runtime) => (runtime.isServer ? {} : slide(runtime)));
}

function slide(runtime: Runtime): SessionPlugin {
  const { session } = runtime;
  const { state } = session;
  const { clock } = session.env;
  const lastInput = new LastInput(
    session.env,
    inputSharing(runtime),
    'last-activity',
    SHARE_EVERY_MS,
    () => renewIfWanted(),
  );
  /** The timer says so. Unlike the device's clock, it cannot be set back. */
  let isDue = false;
  let hasHadInputHere = false;
  let cancelTimer: (() => void) | undefined;

  const lookAgainIn = (delayMs: number): void => {
    cancelTimer?.();
    cancelTimer = clock.after(delayMs, () => {
      isDue = true;
      renewIfWanted();
    });
  };

  const renewIfWanted = (isPersonHere = false): void => {
    const { active } = state;
    const now = clock.now();
    if (!active || active.refreshAt === Infinity) return;
    if (!isDue && isFresh(active, now) && now < active.refreshAt) return;
    // Input from before a long sleep does not speak for anybody being here now.
    if (now >= active.staleAt && !isPersonHere) return;
    if (!hasHadInputHere && !lastInput.isBetween(active.record.requestedAt ?? 0, now)) return;
    // Another feature, such as the idle deadline, may have the first word.
    session.checkBeforeUse();
    lookAgainIn(RETRY_MS);
    void session.refreshInBackground();
  };

  onHumanInput(runtime, () => {
    if (!state.active) return;
    // The first input after a renewal is shared at once, since this tab may not be open for long.
    lastInput.count(clock.now());
    if (!hasHadInputHere) lastInput.share();
    hasHadInputHere = true;
    renewIfWanted(true);
  });
  return {
    onChange() {
      isDue = hasHadInputHere = false;
      cancelTimer?.();
      const refreshAt = state.active?.refreshAt ?? Infinity;
      if (refreshAt < Infinity) lookAgainIn(Math.max(0, refreshAt - clock.now()));
    },
  };
}
