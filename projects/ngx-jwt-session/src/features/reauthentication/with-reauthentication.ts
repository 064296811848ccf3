import { inject, Injectable, InjectionToken, Injector, signal, untracked } from '@angular/core';
import type { Signal, WritableSignal } from '@angular/core';
import { EventType, Router } from '@angular/router';
import { defer, filter } from 'rxjs';
import { badConfig } from '../../core/auth-error';
import { check, POSITIVE_DURATION } from '../../runtime/config-checks';
import { authFeature, type AuthFeature } from '../../runtime/feature';
import { injectRuntime } from '../../runtime/runtime';
import { LoginPrompt } from './login-prompt';
import { guardedPage, withSameUserCheck } from '../same-user/provide-same-user-check';

export interface ReauthenticationOptions {
  /** How long the user has to sign in again. Default: five minutes. */
  readonly withinMs?: number;
}

const IS_NEEDED = /* @__PURE__ */ new InjectionToken<WritableSignal<boolean>>('', {
  factory: (): WritableSignal<boolean> => signal(false),
});

/**
 * Controls your dialog for signing in again. The dialog itself calls `auth.login()`. Without
 * `withReauthentication`, `isNeeded()` stays false and `request()` rejects.
 *
 * @example
 * if (await inject(Reauthentication).request()) deleteAccount();
 */
@Injectable({ providedIn: 'root' })
export class Reauthentication {
  readonly #prompt = injectRuntime().session.plugins.prompt;
  /** Whether to show the dialog. */
  readonly isNeeded: Signal<boolean> = inject(IS_NEEDED).asReadonly();

  /** Closes the dialog. If the session has ended, the user is now signed out. */
  cancel(): void {
    this.#prompt?.cancel();
  }

  /**
   * Asks for a fresh login before a sensitive action. Resolves with whether the same user gave it.
   */
  async request(): Promise<boolean> {
    const prompt = this.#prompt;
    if (!prompt) throw badConfig('Reauthentication.request() needs withReauthentication()');
    return prompt.request();
  }
}

/**
 * When a session expires or is refused on a guarded page, keeps the page and its waiting requests
 * while the user signs in again.
 *
 * @example
 * provideAuth({ endpoints }, withReauthentication())
 */
export function withReauthentication(options: ReauthenticationOptions = {}): AuthFeature {
  if (ngDevMode) check('withReauthentication: ', options, { withinMs: POSITIVE_DURATION });
  const { withinMs = 300_000 } = options;
  const feature = authFeature((runtime) => {
    if (runtime.isServer) return {};
    const isNeeded = inject(IS_NEEDED);
    const show = (value: boolean): void => untracked(() => isNeeded.set(value));
    const injector = inject(Injector);
    // The router is got late, as it may need the session that is being made right now.
    const navigations = defer(() => injector.get(Router).events).pipe(
      filter(({ type }) => type === EventType.NavigationEnd),
    );
    return new LoginPrompt(runtime.session, { ...guardedPage(), navigations }, withinMs, show);
  });
  return withSameUserCheck(feature);
}
