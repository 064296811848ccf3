import { isPlatformServer } from '@angular/common';
import { DestroyRef, inject, InjectionToken, Injector, NgZone } from '@angular/core';
import { PendingTasks, PLATFORM_ID } from '@angular/core';
import { restBackend } from '../backends/rest-backend';
import { badConfig } from '../core/auth-error';
import type { AuthBackend } from '../core/backend';
import { storedTokens } from '../core/flows/stored-tokens';
import type { SessionHooks } from '../core/hooks';
import { Session } from '../core/session';
import { browserPlatform } from '../platform/browser';
import type { Outside } from '../platform/clock';
import { apiUrlMatcher, rootOf, type UrlMatcher } from '../platform/http/api-urls';
import type { ReplyBodies } from '../platform/http/reply-bodies';
import { httpTransport } from '../platform/http/transport';
import type { Platform } from '../platform/platform';
import { serverPlatform } from '../platform/server';
import type { AuthStorageChoice } from '../platform/storage';
import { noticeClearedStorage } from './cleared-storage';
import { checkEndpoints, checkOptions, checkParts } from './config-checks';
import {
  AUTH_ENDPOINTS,
  AUTH_OPTIONS,
  BACKEND,
  STORAGE,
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
  /** Set if the app has a backend of its own. */
  readonly ReplyBodies?: typeof ReplyBodies;
  readonly isServer: boolean;
  readonly outside: Outside;
  readonly destroyed: AbortSignal;
}

/** Provided by each feature, so that an app with none does without the code that adds them. */
export const ADD_FEATURES = /* @__PURE__ */ new InjectionToken<(runtime: Runtime) => void>('');

export const RUNTIME = /* @__PURE__ */ new InjectionToken<Runtime>('ngx-jwt-session', {
  factory: (): Runtime => (ngDevMode ? keepingItsError(createRuntime) : createRuntime()),
});

/**
 * After a factory that throws, Angular reports each later use as a circular dependency. So the token
 * gets a value, whose every use throws the real cause.
 */
function keepingItsError(create: () => Runtime): Runtime {
  try {
    return create();
  } catch (error) {
    const rethrow = (): never => {
      throw error;
    };
    return new Proxy({} as Runtime, { get: rethrow });
  }
}

function createRuntime(): Runtime {
  const optional = { optional: true };
  const endpoints = inject(AUTH_ENDPOINTS, optional);
  const options = inject(AUTH_OPTIONS, optional) ?? {};
  const ownBackend = inject<AuthBackend>(BACKEND, optional);
  const backend = ownBackend ?? restBackend();
  const choice = inject<AuthStorageChoice>(STORAGE, optional) ?? 'local';
  checkEndpoints(endpoints);
  checkOptions(options);
  if (ngDevMode) checkParts(backend, choice);

  const setup = ownBackend ? BACKEND.modeFor!(ownBackend, endpoints) : storedTokens();
  // A cookie outlives the tab and is shared by all, so the record that tells of it must be too.
  const storageChoice = setup.mode.inCookies && typeof choice === 'string' ? 'local' : choice;
  const { storageKey = 'ngx-jwt-session', timeoutMs = 10_000, refreshAheadMs } = options;
  if (ngDevMode && options.callbackRoute && !setup.mode.inCookies) {
    throw badConfig('callbackRoute needs cookieSession(), or a backend with refreshCookie');
  }
  const injector = inject(Injector);
  const zone = inject(NgZone);
  const outside: Outside = (task) => zone.runOutsideAngular(task);
  const lifetime = new AbortController();
  const destroyed = lifetime.signal;
  const inBrowser = (): Platform => {
    const platform = browserPlatform({ storageKey, timeoutMs, outside, destroyed });
    return STORAGE.platformWith?.(platform, storageChoice, timeoutMs) ?? platform;
  };
  // A browser build sets `ngServerMode` to false, and so leaves the server's code out.
  const platform =
    (typeof ngServerMode === 'undefined' || ngServerMode) && isPlatformServer(inject(PLATFORM_ID))
      ? serverPlatform(storageChoice, endpoints)
      : inBrowser();

  const hooks: SessionHooks = {};
  const world = {
    backend,
    endpoints,
    storageKey,
    timeoutMs,
    refreshAheadMs,
    transport: httpTransport(injector, platform.clock, hooks, timeoutMs / 2),
    hooks,
    startsAtCallback: BACKEND.isAtRoute?.(options.callbackRoute),
    ...platform,
  };
  const session = new Session(world, setup);
  inject(DestroyRef).onDestroy(() => {
    session.stop();
    lifetime.abort();
  });

  const { baseUrl, isServer = false } = platform;
  const urls = Object.values(endpoints) as (string | undefined)[];
  const apiUrls =
    options.apiUrls ?? urls.flatMap((url) => (url ? rootOf(new URL(url, baseUrl())) : []));
  const runtime = {
    session,
    options,
    storageChoice,
    baseUrl,
    apiUrls,
    isApiUrl: apiUrlMatcher(apiUrls, baseUrl),
    injector,
    ReplyBodies: BACKEND.ReplyBodies,
    isServer,
    outside,
    destroyed,
  };
  if (typeof storageChoice === 'object') hooks.onUnseenLogin = STORAGE.lookAgainForLogins!(session);
  else if (storageChoice !== 'memory') hooks.beforeUse = noticeClearedStorage(session);
  inject(ADD_FEATURES, optional)?.(runtime);
  if ((typeof ngServerMode === 'undefined' || ngServerMode) && isServer) {
    void session.restored.then(inject(PendingTasks).add());
  }
  session.start();
  return runtime;
}
