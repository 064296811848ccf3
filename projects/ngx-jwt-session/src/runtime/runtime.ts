import { isPlatformServer, Location } from '@angular/common';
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
import { pathOf } from '../platform/path-of';
import { serverPlatform } from '../platform/server';
import type { AuthStorageChoice } from '../platform/storage';
import { noticeClearedStorage } from './cleared-storage';
import { checkEndpoints, checkOptions, checkParts } from './config-checks';
import { FEATURES } from './feature';
import {
  AUTH_ENDPOINTS,
  AUTH_OPTIONS,
  AUTH_STORAGE,
  BACKEND,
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

export const LOG = /* @__PURE__ */ new InjectionToken<(line: string) => void>('');

export const RUNTIME = /* @__PURE__ */ new InjectionToken<Runtime>('ngx-jwt-session', {
  factory(): Runtime {
    try {
      return createRuntime();
    } catch (error) {
      // After a factory that throws, Angular reports each later use as a circular dependency. So
      // the token gets a value, whose every use throws the real cause.
      const rethrow = (): never => {
        throw error;
      };
      return new Proxy({} as Runtime, { get: rethrow });
    }
  },
});

function createRuntime(): Runtime {
  const optional = { optional: true };
  const endpoints = inject(AUTH_ENDPOINTS, optional);
  const options = inject(AUTH_OPTIONS, optional) ?? {};
  const backend = inject<AuthBackend>(BACKEND, optional) ?? restBackend();
  const choice = inject(AUTH_STORAGE, optional) ?? 'local';
  checkEndpoints(endpoints);
  checkOptions(options);
  if (ngDevMode) checkParts(backend, choice);

  const setup = BACKEND.modeFor?.(backend, endpoints) ?? storedTokens;
  // A cookie outlives the tab and is shared by all, so the record that tells of it must be too.
  const storageChoice = setup.mode.inCookies && typeof choice === 'string' ? 'local' : choice;
  const {
    storageKey = 'ngx-jwt-session',
    timeoutMs = 10_000,
    refreshAheadMs,
    callbackRoute,
  } = options;
  if (ngDevMode && callbackRoute && !setup.mode.inCookies) {
    throw badConfig('callbackRoute needs cookieSession(), or a backend with refreshCookie');
  }
  const zone = inject(NgZone);
  const outside: Outside = (task) => zone.runOutsideAngular(task);
  const lifetime = new AbortController();
  const destroyed = lifetime.signal;
  // A browser build sets `ngServerMode` to false, and so leaves the server's code out.
  const server =
    (typeof ngServerMode === 'undefined' || ngServerMode) &&
    isPlatformServer(inject(PLATFORM_ID)) &&
    serverPlatform(storageChoice);
  const isShared = storageChoice !== 'memory';
  const platform =
    server ||
    browserPlatform(storageChoice, { storageKey, timeoutMs, isShared, outside, destroyed });

  const hooks: SessionHooks[] = [];
  const session = new Session(
    {
      ...platform,
      backend,
      // A render never refreshes or logs out, as it cannot be sure that its reply reaches the browser.
      endpoints: server ? { login: endpoints.login } : endpoints,
      storageKey,
      timeoutMs,
      refreshAheadMs,
      transport: httpTransport(inject(Injector), platform.clock, hooks, timeoutMs / 2),
      hooks,
      startsAtCallback:
        !server && !!callbackRoute && pathOf(inject(Location).path()) === pathOf(callbackRoute),
      log: inject(LOG, optional) ?? undefined,
    },
    setup,
  );
  const { baseUrl } = platform;
  inject(DestroyRef).onDestroy(() => {
    session.stop();
    lifetime.abort();
  });

  const origins = (Object.values(endpoints) as (string | undefined)[]).flatMap((url) =>
    url ? rootOf(new URL(url, baseUrl())) : [],
  );
  const apiUrls = options.apiUrls ?? origins;
  const isApiUrl = apiUrlMatcher(apiUrls, baseUrl);
  const isServer = !!server;
  const runtime = {
    session,
    options,
    storageChoice,
    baseUrl,
    apiUrls,
    isApiUrl,
    injector: inject(Injector),
    ReplyBodies: BACKEND.ReplyBodies,
    isServer,
    outside,
    destroyed,
  };
  inject(FEATURES, optional)?.forEach((makeHooks) => hooks.push(makeHooks(runtime)));
  if (typeof storageChoice === 'string' && isShared) hooks.push(noticeClearedStorage(session));
  if (isServer) void session.restored.then(inject(PendingTasks).add());
  session.start();
  return runtime;
}
