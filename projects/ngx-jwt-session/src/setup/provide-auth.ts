import {
  APP_BOOTSTRAP_LISTENER,
  inject,
  Injector,
  makeEnvironmentProviders,
  runInInjectionContext,
} from '@angular/core';
import { provideEnvironmentInitializer } from '@angular/core';
import type { EnvironmentProviders } from '@angular/core';
import { ROUTES } from '@angular/router';
import type { AuthBackend } from '../core/backend';
import type { AuthEndpoints } from '../core/ports';
import { adviseOnApiRequests } from '../diagnostics/api-requests';
import { adviseOnDialogs } from '../diagnostics/dialogs';
import { IS_SET_UP } from '../diagnostics/second-import';
import { adviseOnServerCalls } from '../diagnostics/server-calls';
import { lastInterceptor, provideLastInterceptor } from '../platform/http/last-interceptor';
import type { AuthStorageChoice } from '../platform/storage';
import { ReturnUrls } from '../routing/return-urls';
import { checkEndpoints, checkOptions } from '../runtime/config-checks';
import { authFeature, type AuthFeature } from '../runtime/feature';
import {
  AUTH_BACKEND,
  AUTH_ENDPOINTS,
  AUTH_OPTIONS,
  AUTH_STORAGE,
  type AuthOptions,
} from '../runtime/injection-tokens';
import { injectRuntime } from '../runtime/runtime';

export interface AuthConfig extends AuthOptions {
  /** Leave it out to provide `AUTH_ENDPOINTS` yourself. */
  readonly endpoints?: AuthEndpoints;
}

/**
 * Sets the library up, in the app's root providers.
 *
 * @example
 * provideHttpClient(withInterceptors([authInterceptor])),
 * provideAuth({ endpoints: { login: '/api/login', refresh: '/api/refresh' } }),
 */
export function provideAuth(
  config: AuthConfig = {},
  ...features: AuthFeature[]
): EnvironmentProviders {
  const { endpoints } = config;
  const options = { ...config };
  delete options.endpoints;
  return makeEnvironmentProviders([
    endpoints ? { provide: AUTH_ENDPOINTS, useValue: endpoints } : [],
    Object.keys(options).length ? { provide: AUTH_OPTIONS, useValue: options } : [],
    features.map((feature) => feature.ɵproviders),
    ngDevMode
      ? [
          provideLastInterceptor(adviseOnApiRequests),
          authFeature(adviseOnServerCalls, { provide: IS_SET_UP, useValue: true }).ɵproviders,
          authFeature(adviseOnDialogs).ɵproviders,
        ]
      : [],
    provideLastInterceptor(lastInterceptor),
    // A developer hears of wrong config ahead of anything that it could break.
    ngDevMode
      ? provideEnvironmentInitializer(() => {
          if (endpoints) checkEndpoints(endpoints);
          checkOptions(options);
        })
      : [],
    // The session starts at its first use, and here at the latest: after the app's initializers,
    // which may load the config that a token's factory reads.
    {
      provide: APP_BOOTSTRAP_LISTENER,
      multi: true,
      useFactory: (): (() => void) => {
        const injector = inject(Injector);
        return () => {
          runInInjectionContext(injector, injectRuntime);
          // It looks after the `returnUrl` of a login page, which may have no guard.
          if (injector.get(ROUTES, null)) injector.get(ReturnUrls);
        };
      },
    },
  ]);
}

/**
 * Names the server's wire format.
 *
 * @example
 * provideAuth({ endpoints }, withBackend(simpleJwt()))
 */
export function withBackend(backend: AuthBackend): AuthFeature {
  return { ɵproviders: [{ provide: AUTH_BACKEND, useValue: backend }] };
}

/**
 * Chooses where the session is kept.
 *
 * @example
 * provideAuth({ endpoints }, withStorage('session'))
 */
export function withStorage(storage: AuthStorageChoice): AuthFeature {
  return { ɵproviders: [{ provide: AUTH_STORAGE, useValue: storage }] };
}
