import { inject, InjectionToken, Injector } from '@angular/core';
import { EventType, Router } from '@angular/router';
import { defer, filter } from 'rxjs';
import { PageWatch } from '../../routing/page-watch';
import type { Runtime } from '../../runtime/runtime';
import { Handover, type GuardedPage } from './handover';

/** `withUser` and `withReauthentication` share one handover, which the first of them makes. */
const SHARED = /* @__PURE__ */ new InjectionToken<{ handover?: Handover }>('', {
  factory: (): { handover?: Handover } => ({}),
});

/** Needs an injection context. */
export function handoverOf({ session }: Runtime): Handover {
  const shared = inject(SHARED);
  if (!shared.handover)
    session.env.hooks.push((shared.handover = new Handover(session, guardedPage())));
  return shared.handover;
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
