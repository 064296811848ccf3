import type { Signal, WritableSignal } from '@angular/core';
import { inject, Injectable, InjectionToken, signal, untracked } from '@angular/core';
import { Subject } from 'rxjs';
import { badConfig } from '../../core/auth-error';
import { BOOLEAN, check, DURATION, POSITIVE_DURATION } from '../../runtime/config-checks';
import { authFeature, type AuthFeature } from '../../runtime/feature';
import { injectRuntime } from '../../runtime/runtime';
import { onHumanInput } from './human-input';
import { watchIdleness } from './idle-watch';
import { inputSharing } from './input-sharing';

export interface IdleTimeoutOptions {
  /** How long without human input, in any tab, until the user is signed out. */
  readonly afterMs: number;
  /** How long before that `IdleTimeout.secondsLeft` starts to count. Default: no warning. */
  readonly warnBeforeMs?: number;
  /** If true, only a session that began with `persist: false` ends when idle. Default: false. */
  readonly exceptRemembered?: boolean;
}

interface Countdown {
  readonly secondsLeft: WritableSignal<number | null>;
  readonly staySignedIn: Subject<void>;
}

const COUNTDOWN = /* @__PURE__ */ new InjectionToken<Countdown>('', {
  factory: (): Countdown => ({ secondsLeft: signal(null), staySignedIn: new Subject() }),
});

/**
 * The countdown for a dialog that warns of an idle logout. It does nothing without `withIdleTimeout`.
 *
 * @example
 * const idle = inject(IdleTimeout);
 * const isWarning = computed(() => idle.secondsLeft() !== null);
 */
@Injectable({ providedIn: 'root' })
export class IdleTimeout {
  readonly #countdown = inject(COUNTDOWN);
  /** Whole seconds until the sign-out, or null if the warning has not started. */
  readonly secondsLeft: Signal<number | null> = this.#countdown.secondsLeft.asReadonly();

  constructor() {
    injectRuntime();
  }

  /** Resets the idle timer in every tab, unless the deadline has passed. */
  staySignedIn(): void {
    this.#countdown.staySignedIn.next();
  }
}

/**
 * Signs out after a time with no human input. Requests and refreshes do not count as input.
 *
 * @example
 * provideAuth({ endpoints }, withIdleTimeout({ afterMs: 900_000, warnBeforeMs: 60_000 }))
 */
export function withIdleTimeout(options: IdleTimeoutOptions): AuthFeature {
  if (ngDevMode) {
    const rules = { afterMs: POSITIVE_DURATION, warnBeforeMs: DURATION, exceptRemembered: BOOLEAN };
    check('withIdleTimeout: ', options, rules, 'afterMs');
  }
  const { afterMs, warnBeforeMs = 0, exceptRemembered } = options;
  if (!(warnBeforeMs < afterMs)) {
    throw badConfig('withIdleTimeout: make warnBeforeMs less than afterMs');
  }
  return authFeature((runtime) => {
    if (runtime.isServer) return {};
    const countdown = inject(COUNTDOWN);
    const show = (seconds: number | null): void =>
      untracked(() => countdown.secondsLeft.set(seconds));
    const { plugin, countInput } = watchIdleness(runtime.session, inputSharing(runtime), {
      afterMs,
      warnBeforeMs,
      exceptRemembered,
      show,
    });
    countdown.staySignedIn.subscribe(() => countInput(true));
    onHumanInput(runtime, countInput);
    return plugin;
  });
}
