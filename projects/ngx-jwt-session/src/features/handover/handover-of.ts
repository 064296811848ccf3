import { inject, InjectionToken, Injector } from '@angular/core';
import { EventType, Router } from '@angular/router';
import { defer, filter } from 'rxjs';
import type { SessionHooks } from '../../core/hooks';
import { PageWatch } from '../../routing/page-watch';
import { authFeature, type AuthFeature } from '../../runtime/feature';
import type { Runtime } from '../../runtime/runtime';
import { Handover, type GuardedPage } from './handover';

/** `withUser` and `withReauthentication` share one handover, which the first of them makes. */
const SHARED = /* @__PURE__ */ new InjectionToken<{ handover?: Handover }>('', {
  factory: (): { handover?: Handover } => ({}),
});

/** Needs an injection context. */
export function handoverOf({ session }: Runtime): Handover {
  return (inject(SHARED).handover ??= new Handover(session, guardedPage()));
}

/** A feature with the handover beside it. */
export function withHandover(...features: AuthFeature[]): AuthFeature {
  return {
    ɵproviders: [authFeature(handoverHooks), ...features].flatMap((each) => each.ɵproviders),
  };
}

function handoverHooks(runtime: Runtime): SessionHooks {
  return runtime.isServer ? {} : handoverOf(runtime);
}

/** The router's services are got late, as they need the session that is being made right now. */
export function guardedPage(): GuardedPage {
  const injector = inject(Injector);
  return {
    isOpen: () => injector.get(PageWatch).isGuardedPageOpen(),
    navigations: defer(() => injector.get(Router).events).pipe(
      filter(({ type }) => type === EventType.NavigationEnd),
    ),
  };
}
