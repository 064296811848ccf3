import { isPlatformServer, Location } from '@angular/common';
import type { HttpHeaders } from '@angular/common/http';
import {
  DestroyRef,
  inject,
  InjectionToken,
  Injector,
  NgZone,
  PendingTasks,
  PLATFORM_ID,
} from '@angular/core';
import { BehaviorSubject } from 'rxjs';
import { restBackend } from '../backends/rest-backend';
import type { Authorization } from '../core/active-session';
import { badConfig } from '../core/auth-error';
import type { Environment } from '../core/environment';
import type { SessionPlugin } from '../core/plugin';
import { Session, type PluginFactory } from '../core/session';
import { modeFor } from '../modes/choose';
import { browserPlatform } from '../platform/browser';
import type { Outside } from '../platform/clock';
import { lookAgainForLogins } from '../platform/custom-storage';
import { apiUrlMatcher, rootOf, type UrlMatcher } from '../platform/http/api-urls';
import { pastAppCaches } from '../platform/http/past-app-caches';
import { httpTransport } from '../platform/http/transport';
import { platformWith } from '../platform/other-storages';
import { isBackFromLogin } from '../platform/path-of';
import { serverPlatform } from '../platform/server';
import type { AuthStorageChoice } from '../platform/storage';
import { noticeClearedStorage } from './cleared-storage';
import { checkEndpoints, checkOptions, checkParts } from './config-checks';
import {
  AUTH_BACKEND,
  AUTH_ENDPOINTS,
  AUTH_OPTIONS,
  AUTH_STORAGE,
  type AuthOptions,
} from './injection-tokens';

/** The app's one session, and what the Angular parts need beside it. */
export interface Runtime {
  readonly session: Session;
  readonly options: AuthOptions;
  /** Where the session is kept, which a cookie mode may have overruled. */
  readonly storageChoice: AuthStorageChoice;
  readonly baseUrl: () => string;
  /** The app's list, or else the endpoints' origins. */
  readonly apiUrls: readonly string[];
  readonly isApiUrl: UrlMatcher;
  readonly injector: Injector;
  /** The `HttpHeaders` that have been made for each token. */
  readonly httpHeaders: WeakMap<Authorization, HttpHeaders>;
  readonly isServer: boolean;
  readonly outside: Outside;
  readonly destroyed: AbortSignal;
}

/** Makes a feature's plugin. It runs in an injection context, while the session is being built. */
export type FeatureFactory = (runtime: Runtime) => SessionPlugin;

export const FEATURES = /* @__PURE__ */ new InjectionToken<FeatureFactory[]>('auth features');

/**
 * The runtime, or why it could not be made. After a factory that throws, Angular would report each
 * later use as a circular dependency, and so hide the cause.
 */
export const RUNTIME = /* @__PURE__ */ new InjectionToken<Runtime | { readonly error: unknown }>(
  'ngx-jwt-session',
  {
    factory: (): Runtime | { error: unknown } => {
      try {
        return createRuntime();
      } catch (error) {
        return { error };
      }
    },
  },
);

/** For code that listens to the session, but must not be the one to start it. */
export const STARTED_SESSION = /* @__PURE__ */ new InjectionToken('', {
  factory: (): BehaviorSubject<Session | null> => new BehaviorSubject<Session | null>(null),
});

/** Starts the session if this is its first use. Throws if the config is wrong. */
export function injectRuntime(): Runtime {
  const runtime = inject(RUNTIME);
  if ('error' in runtime) throw runtime.error;
  return runtime;
}

function createRuntime(): Runtime {
  const optional = { optional: true };
  const endpoints = inject(AUTH_ENDPOINTS, optional);
  const options = inject(AUTH_OPTIONS, optional) ?? {};
  const backend = inject(AUTH_BACKEND, optional) ?? restBackend();
  const choice = inject(AUTH_STORAGE, optional) ?? 'local';
  checkEndpoints(endpoints);
  checkOptions(options);
  if (ngDevMode) checkParts(backend, choice);

  const { mode, plugins: modePlugins } = modeFor(backend, endpoints);
  // A cookie outlives the tab and is shared by all, so the record that tells of it must be too.
  const storageChoice = mode.inCookies && typeof choice === 'string' ? 'local' : choice;
  const { storageKey = 'ngx-jwt-session', timeoutMs = 10_000, refreshAheadMs } = options;
  if (ngDevMode && options.callbackRoute && !mode.inCookies) {
    throw badConfig('callbackRoute needs cookieSession(), or a backend with refreshCookie');
  }
  const injector = inject(Injector);
  const zone = inject(NgZone);
  const outside: Outside = (task) => zone.runOutsideAngular(task);
  const lifetime = new AbortController();
  const destroyed = lifetime.signal;
  // A browser build sets `ngServerMode` to false, and so leaves the server's code out.
  const platform =
    (typeof ngServerMode === 'undefined' || ngServerMode) && isPlatformServer(inject(PLATFORM_ID))
      ? serverPlatform(storageChoice, endpoints)
      : platformWith(
          browserPlatform({ storageKey, timeoutMs, outside, destroyed }),
          storageChoice,
          timeoutMs,
        );
  const env: Environment = {
    backend,
    mode,
    endpoints,
    storageKey,
    timeoutMs,
    refreshAheadMs,
    transport: pastAppCaches(httpTransport(injector, platform.clock, timeoutMs / 2)),
    startsAtCallback:
      !!options.callbackRoute &&
      isBackFromLogin(inject(Location).path(true), options.callbackRoute),
    ...platform,
  };

  const { baseUrl, isServer = false } = platform;
  const urls = Object.values(endpoints) as (string | undefined)[];
  const apiUrls =
    options.apiUrls ?? urls.flatMap((url) => (url ? rootOf(new URL(url, baseUrl())) : []));
  const isApiUrl = apiUrlMatcher(apiUrls, baseUrl);
  const httpHeaders = new WeakMap<Authorization, HttpHeaders>();
  const runtimeOf = (session: Session): Runtime => ({
    session,
    options,
    storageChoice,
    baseUrl,
    apiUrls,
    isApiUrl,
    injector,
    httpHeaders,
    isServer,
    outside,
    destroyed,
  });

  // A feature that is listed twice, as one that two others need, is made once.
  const features = [...new Set(inject(FEATURES, optional))];
  const session = new Session(env, [
    ...modePlugins,
    ...storagePlugins(storageChoice),
    ...features.map(
      (make): PluginFactory =>
        (built) =>
          make(runtimeOf(built)),
    ),
  ]);
  inject(DestroyRef).onDestroy(() => {
    session.stop();
    lifetime.abort();
  });
  if ((typeof ngServerMode === 'undefined' || ngServerMode) && isServer) {
    void session.restored.then(inject(PendingTasks).add());
  }
  session.start();
  inject(STARTED_SESSION).next(session);
  return runtimeOf(session);
}

/** What it takes to notice changes that the storage does not report. */
function storagePlugins(choice: AuthStorageChoice): PluginFactory[] {
  if (choice === 'memory') return [];
  return [typeof choice === 'object' ? lookAgainForLogins : noticeClearedStorage];
}
