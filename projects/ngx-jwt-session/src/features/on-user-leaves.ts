import {
  assertInInjectionContext,
  DestroyRef,
  ErrorHandler,
  inject,
  Injector,
  NgZone,
  untracked,
} from '@angular/core';
import { injectLeavingUsers } from '../runtime/leaving-users';

/**
 * Calls `callback` when the session ends or another user signs in: synchronously and ahead of
 * `events$`, so before anything can be sent as the next user. Call it in an injection context, with
 * which it ends.
 *
 * @example
 * const store = inject(CartStore);
 * onUserLeaves(() => store.reset());
 */
export function onUserLeaves(callback: () => void): void {
  if (ngDevMode) assertInInjectionContext(onUserLeaves);
  const injector = inject(Injector);
  const zone = inject(NgZone);
  const subscription = injectLeavingUsers().subscribe(() => {
    try {
      zone.run(() => untracked(callback));
    } catch (error) {
      // It is not injected ahead, since an app's handler may depend on the service that calls this.
      injector.get(ErrorHandler).handleError(error);
    }
  });
  inject(DestroyRef).onDestroy(() => subscription.unsubscribe());
}
