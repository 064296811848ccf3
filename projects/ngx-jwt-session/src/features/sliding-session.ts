import type { AuthFeature } from '../setup/provide-auth';
import { PLUGINS, type Runtime } from '../setup/runtime';
import { onHumanInput } from './human-input';

const RETRY_MS = 1000;

/**
 * Renews the session before it runs out if a person has used any tab since the last renewal, even
 * when the app makes no request.
 *
 * @example
 * provideAuth({ endpoints }, withSlidingSession())
 */
export function withSlidingSession(): AuthFeature {
  return { ɵproviders: [{ provide: PLUGINS, useValue: slide, multi: true }] };
}

function slide(runtime: Runtime): void {
  if (runtime.isServer) return;
  const { session } = runtime;
  const { clock } = session.env;
  /** Set while there has been input that no renewal has answered yet. */
  let cancel: (() => void) | undefined;

  const renewWhenDue = (hasJustHadInput: boolean): void => {
    const { active } = session.state;
    const now = clock.now();
    cancel = undefined;
    // Input from before a long sleep does not speak for anybody being here now.
    if (!active || (now >= active.staleAt && !hasJustHadInput)) return;
    if (active.refreshAt === Infinity) return;
    if (now >= active.refreshAt) session.renewBehind();
    const waitMs = now < active.refreshAt ? active.refreshAt - now : RETRY_MS;
    cancel = clock.after(waitMs, () => renewWhenDue(false));
  };

  onHumanInput(runtime, () => {
    const { active } = session.state;
    if (!active || (cancel && clock.now() < active.refreshAt)) return;
    session.beforeUse?.(clock.now());
    cancel?.();
    renewWhenDue(true);
  });
  session.state.changes.subscribe(() => {
    cancel?.();
    cancel = undefined;
  });
}
