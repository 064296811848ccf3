import { inject, Injector } from '@angular/core';
import type { SessionPlugin } from '../../core/plugin';
import { PageWatch } from '../../routing/page-watch';
import { authFeature, type AuthFeature } from '../../runtime/feature';
import type { Runtime } from '../../runtime/runtime';
import { SameUserCheck, type GuardedPage } from './same-user-check';

/** `withUser` and `withReauthentication` both list this feature, and get one between them. */
export function withSameUserCheck(...features: AuthFeature[]): AuthFeature {
  return {
    ɵproviders: [authFeature(sameUserCheck), ...features].flatMap((each) => each.ɵproviders),
  };
}

function sameUserCheck({ session, isServer }: Runtime): SessionPlugin {
  return isServer ? {} : new SameUserCheck(session, guardedPage());
}

/** `PageWatch` is got late, as it needs the session that is being made right now. */
export function guardedPage(): GuardedPage {
  const injector = inject(Injector);
  return { isOpen: () => injector.get(PageWatch).isGuardedPageOpen() };
}
