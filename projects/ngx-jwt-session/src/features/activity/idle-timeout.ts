import { inject, Injectable, InjectionToken, signal, untracked } from '@angular/core';
import type { Signal, WritableSignal } from '@angular/core';
import { badConfig } from '../../core/auth-error';
import type { SessionHooks } from '../../core/hooks';
import { onWake } from '../../platform/tabs';
import { check, DURATION, POSITIVE_DURATION } from '../../runtime/config-checks';
import { authFeature, type AuthFeature } from '../../runtime/feature';
import { RUNTIME, type Runtime } from '../../runtime/runtime';
import { onHumanInput } from './human-input';
import { LastInput } from './last-input';

export interface IdleTimeoutOptions {
  /** How long without human input, in any tab, until the user is signed out. */
  readonly afterMs: number;
  /** How long before that `IdleTimeout.secondsLeft` starts to count. Default: no warning. */
  readonly warnBeforeMs?: number;
}

interface Countdown {
  readonly secondsLeft: WritableSignal<number | null>;
  stay?: () => void;
}

const COUNTDOWN = /* @__PURE__ */ new InjectionToken<Countdown>('', {
  factory: (): Countdown => ({ secondsLeft: signal(null) }),
});

/**
 * What a warning dialog needs. It does nothing without `withIdleTimeout`.
 *
 * @example
 * const idle = inject(IdleTimeout);
 * const isWarning = computed(() => idle.secondsLeft() !== null);
 */
@Injectable({ providedIn: 'root' })
export class IdleTimeout {
  readonly #countdown = inject(COUNTDOWN);
  /** Whole seconds until the sign-out while the warning is on, and else null. */
  readonly secondsLeft: Signal<number | null> = this.#countdown.secondsLeft.asReadonly();

  constructor() {
    inject(RUNTIME);
  }

  /** Starts the count again in every tab, unless the deadline has passed. */
  staySignedIn(): void {
    this.#countdown.stay?.();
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
    const rules = { afterMs: POSITIVE_DURATION, warnBeforeMs: DURATION };
    check('withIdleTimeout: ', options, rules, 'afterMs');
  }
  const { afterMs, warnBeforeMs = 0 } = options;
  if (!(warnBeforeMs < afterMs)) {
    throw badConfig('withIdleTimeout: make warnBeforeMs less than afterMs');
  }
  return authFeature((runtime) =>
    runtime.isServer ? {} : watchIdleness(runtime, afterMs, warnBeforeMs, inject(COUNTDOWN)),
  );
}

function watchIdleness(
  runtime: Runtime,
  afterMs: number,
  warnBeforeMs: number,
  countdown: Countdown,
): SessionHooks {
  const { session } = runtime;
  const { state, env } = session;
  const shareEveryMs = Math.min((afterMs - warnBeforeMs) / 4, 10_000);
  const lastInput = new LastInput(runtime, 'last-input', shareEveryMs, () => review());
  /** As last worked out. There may have been input since, so it is only a reason to look again. */
  let warnAt = Infinity;
  let sessionId: string | undefined;
  let cancel: (() => void) | undefined;

  const review = (): void => {
    const now = env.clock.now();
    const leftMs = state.active ? lastInput.read(now) + afterMs - now : Infinity;
    const isWarning = leftMs > 0 && leftMs <= warnBeforeMs;
    warnAt = now + leftMs - warnBeforeMs;
    untracked(() => countdown.secondsLeft.set(isWarning ? Math.ceil(leftMs / 1000) : null));
    cancel?.();
    if (leftMs <= 0) return void session.logout('idle');
    if (leftMs === Infinity) return;
    cancel = env.clock.after(isWarning ? leftMs % 1000 || 1000 : warnAt - now, review);
  };
  const restart = (now: number): void => {
    lastInput.note(now);
    lastInput.share();
    review();
  };
  const countInput = (isDeliberate: boolean): void => {
    const now = env.clock.now();
    // The deadline comes first: a mouse that moves after a long sleep revives nothing.
    if (now >= warnAt) review();
    if (!state.active) return;
    if (now < warnAt) lastInput.note(now);
    // A mouse on its way to the warning's buttons must not make the warning vanish.
    else if (isDeliberate) restart(now);
  };

  countdown.stay = () => countInput(true);
  onHumanInput(runtime, countInput);
  runtime.outside(() => onWake(review, runtime.destroyed));
  const onChange = (): void => {
    const record = state.active?.record;
    const isNew = record && record.id !== sessionId && state.status !== 'restoring';
    sessionId = record?.id;
    if (isNew && record.id === state.ownLoginId) return restart(env.clock.now());
    // News of another tab's login can come ahead of news of its input, or hours late.
    if (isNew && !record.rev) lastInput.learn(record.requestedAt);
    review();
  };
  return { beforeUse: (now) => now >= warnAt && review(), onChange };
}
