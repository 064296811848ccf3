import type { SessionPlugin } from '../../core/plugin';
import type { Session } from '../../core/session';
import type { SessionId } from '../../core/tabs/record';
import { LastInput, type InputSharing } from './last-input';

export interface IdleWatchOptions {
  readonly afterMs: number;
  readonly warnBeforeMs: number;
  readonly exceptRemembered?: boolean;
  /** Gets the whole seconds until the logout while the warning is on, and else null. */
  readonly show: (secondsLeft: number | null) => void;
}

export interface IdleWatch {
  readonly plugin: SessionPlugin;
  /** Input `isDeliberate` if it is a click or a key, and no mere movement. */
  countInput(isDeliberate: boolean): void;
}

/** Counts down from the last input in any tab, and logs out at the end. */
export function watchIdleness(
  session: Session,
  sharing: InputSharing,
  { afterMs, warnBeforeMs, exceptRemembered, show }: IdleWatchOptions,
): IdleWatch {
  const { state, env } = session;
  const shareEveryMs = Math.min((afterMs - warnBeforeMs) / 4, 10_000);
  const lastInput = new LastInput(env, sharing, 'last-input', shareEveryMs, () => review());
  /** As last worked out. There may have been input since, so it is only a reason to look again. */
  let warnAt = Infinity;
  let sessionId: SessionId | undefined;
  let cancel: (() => void) | undefined;

  const review = (): void => {
    const now = env.clock.now();
    const record = state.active?.record;
    const hasDeadline = record && (!exceptRemembered || record.endsWithBrowser);
    const leftMs = hasDeadline ? lastInput.read(now) + afterMs - now : Infinity;
    const isWarning = leftMs > 0 && leftMs <= warnBeforeMs;
    warnAt = now + leftMs - warnBeforeMs;
    show(isWarning ? Math.ceil(leftMs / 1000) : null);
    cancel?.();
    if (leftMs <= 0) return void session.logout('idle');
    if (leftMs === Infinity) return;
    cancel = env.clock.after(isWarning ? leftMs % 1000 || 1000 : warnAt - now, review);
  };
  const restart = (now: number): void => {
    lastInput.count(now);
    lastInput.share();
    review();
  };
  const countInput = (isDeliberate: boolean): void => {
    const now = env.clock.now();
    // The deadline comes first: a mouse that moves after a long sleep revives nothing.
    if (now >= warnAt) review();
    if (!state.active) return;
    if (now < warnAt) lastInput.count(now);
    // A mouse on its way to the warning's buttons must not make the warning vanish.
    else if (isDeliberate) restart(now);
  };
  const onChange = (): void => {
    const record = state.active?.record;
    const isNew = record && record.id !== sessionId;
    sessionId = record?.id;
    // That includes a session that this page has found, whatever the last one's input was.
    if (isNew && record.id === state.ownLogin?.id) return restart(env.clock.now());
    // News of another tab's login can come ahead of news of its input, or hours late.
    if (isNew && !record.rev && state.status !== 'restoring') lastInput.learn(record.requestedAt);
    review();
  };

  env.tabs.signals.subscribe((signal) => signal === 'wake' && review());
  return { plugin: { beforeUse: (now) => now >= warnAt && review(), onChange }, countInput };
}
