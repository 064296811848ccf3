import { ErrorHandler, inject, Injectable } from '@angular/core';
import type { NavigationBehaviorOptions, Route, UrlTree } from '@angular/router';
import { EventType, NavigationCancellationCode, RedirectCommand, Router } from '@angular/router';
import { badConfig, ignore } from '../core/auth-error';
import { Advisor } from '../diagnostics/advisor';
import { adviseOnLoginRoute } from '../diagnostics/login-route';
import { adviseOnRoles } from '../diagnostics/roles';
import { pathOf } from '../platform/path-of';
import { injectRuntime } from '../runtime/runtime';
import { blankPage } from './added-routes';
import { rolesWantedBy } from './audiences';

/** What a guard answers when it does not let someone in. */
export type Refusal = UrlTree | RedirectCommand | false;

/** Makes the guards' redirects, and stops those that go in a circle. */
@Injectable({ providedIn: 'root' })
export class Redirects {
  readonly #runtime = injectRuntime();
  readonly #router = inject(Router);
  readonly #errors = inject(ErrorHandler);
  readonly #advisor = ngDevMode ? inject(Advisor) : undefined;
  /** The paths that guards have named in this navigation. The router goes to one at most. */
  readonly #named = new Set<string>();
  /** Those that it has gone to, in the present chain of navigations. */
  readonly #followed = new Set<string>();
  #doesChainGoOn = false;

  constructor() {
    this.#router.events.subscribe((event) => {
      if (event.type === EventType.NavigationCancel) {
        this.#doesChainGoOn ||= event.code === NavigationCancellationCode.Redirect;
      }
      if (event.type !== EventType.NavigationStart && event.type !== EventType.NavigationSkipped) {
        return;
      }
      const path = pathOf(event.url);
      if (!this.#doesChainGoOn) this.#followed.clear();
      else if (this.#named.has(path)) this.#followed.add(path);
      this.#named.clear();
      this.#doesChainGoOn = false;
    });
  }

  /** Redirects from the last of `routes` to `detour`. */
  to(detour: UrlTree, routes: Route[]): Refusal {
    if (ngDevMode) adviseOnRoles(this.#advisor!, routes.flatMap(rolesWantedBy));
    const noLoginRoute = ngDevMode && adviseOnLoginRoute(this.#advisor!, this.#router);
    // A server cannot tell a visitor from a user whose session it does not see. The browser can.
    if ((typeof ngServerMode === 'undefined' || ngServerMode) && this.#runtime.isServer) {
      return new RedirectCommand(blankPage(this.#router), { skipLocationChange: true });
    }
    const target = pathOf(String(detour));
    if (this.#followed.has(target)) {
      const fix = ngDevMode && (noLoginRoute || `Unguard ${target || '/'}`);
      this.#errors.handleError(badConfig(ngDevMode && `the guards redirect in a circle. ${fix}`));
      return false;
    }
    this.#named.add(target);
    return detour;
  }

  /** Starts a navigation again, in the same chain. */
  repeat(url: string, extras?: NavigationBehaviorOptions): void {
    this.#doesChainGoOn = true;
    this.#router.navigateByUrl(url, extras).catch(ignore);
  }
}
