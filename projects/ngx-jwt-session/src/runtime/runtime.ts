import { isPlatformServer, PlatformLocation } from '@angular/common';
import { DestroyRef, DOCUMENT, inject, InjectionToken, Injector, NgZone } from '@angular/core';
import { PendingTasks, PLATFORM_ID } from '@angular/core';
import { restBackend } from '../backends/rest-backend';
import { credentialsFor } from '../core/credentials/choose';
import { Session } from '../core/session';
import { browserClock, timerlessClock, type Outside } from '../platform/clock';
import { cookieIn } from '../platform/cookies';
import { apiUrlMatcher, rootOf, type UrlMatcher } from '../platform/http/api-urls';
import { httpTransport } from '../platform/http/transport';
import { browserStorage, serverStorage } from '../platform/storage';
import { browserTabs, singleTab } from '../platform/tabs';
import { noticeClearedStorage } from './cleared-storage';
import { checkEndpoints, checkOptions, checkParts } from './config-checks';
import { FEATURES } from './feature';
import { AUTH_BACKEND, AUTH_ENDPOINTS, AUTH_OPTIONS, AUTH_STORAGE } from './injection-tokens';
import type { AuthOptions } from './injection-tokens';

/** The app's one session, and what the Angular parts need beside it. */
export interface Runtime {
  readonly session: Session;
  readonly options: AuthOptions;
  readonly isApiUrl: UrlMatcher;
  readonly isServer: boolean;
  readonly outside: Outside;
  readonly destroyed: AbortSignal;
}

export const LOG = /* @__PURE__ */ new InjectionToken<(line: string) => void>('');

export const RUNTIME = /* @__PURE__ */ new InjectionToken<Runtime>('ngx-jwt-session', {
  factory: createRuntime,
});

function createRuntime(): Runtime {
  const optional = { optional: true };
  const endpoints = inject(AUTH_ENDPOINTS, optional);
  const options = inject(AUTH_OPTIONS, optional) ?? {};
  const backend = inject(AUTH_BACKEND, optional) ?? restBackend();
  const choice = inject(AUTH_STORAGE, optional) ?? 'local';
  checkEndpoints(endpoints);
  checkOptions(options);
  checkParts(backend, choice);
  const credentials = credentialsFor(backend, endpoints);

  const injector = inject(Injector);
  const document = inject(DOCUMENT);
  const zone = inject(NgZone);
  const isServer = isPlatformServer(inject(PLATFORM_ID));
  const outside: Outside = (task) => zone.runOutsideAngular(task);
  const lifetime = new AbortController();
  const destroyed = lifetime.signal;
  const clock = isServer ? timerlessClock : browserClock(outside, destroyed);
  const { storageKey = 'ngx-jwt-session', timeoutMs = 10_000, refreshAheadMs } = options;
  // A cookie outlives the tab and is shared by all, so the note that there is one must be too.
  const place = credentials.needsSharedStorage && typeof choice === 'string' ? 'local' : choice;
  const isShared = place !== 'memory';
  const session = new Session({
    backend,
    credentials,
    endpoints: isServer ? { login: endpoints.login } : endpoints,
    storage: (isServer ? serverStorage : browserStorage)(place),
    storageKey,
    timeoutMs,
    refreshAheadMs,
    transport: httpTransport(injector, clock, timeoutMs / 2),
    readCookie: isServer
      ? undefined
      : (name): string | undefined => cookieIn(document.cookie, name),
    clock,
    tabs: isServer
      ? singleTab()
      : browserTabs({ storageKey, timeoutMs, isShared, clock, outside, destroyed }),
    log: inject(LOG, optional) ?? undefined,
  });
  inject(DestroyRef).onDestroy(() => {
    session.stop();
    lifetime.abort();
  });

  const baseUrl = isServer ? serverBaseUrl() : (): string => document.baseURI;
  const origins = (Object.values(endpoints) as (string | undefined)[]).flatMap((url) =>
    url ? rootOf(new URL(url, baseUrl())) : [],
  );
  const isApiUrl = apiUrlMatcher(options.apiUrls ?? origins, baseUrl);
  const runtime = { session, options, isApiUrl, isServer, outside, destroyed };
  const hooks = inject(FEATURES, optional)?.map((makeHooks) => makeHooks(runtime)) ?? [];
  if (place === 'local' || place === 'session') hooks.push(noticeClearedStorage(session));
  if (isServer) void session.restored.then(inject(PendingTasks).add());
  session.start(hooks);
  return runtime;
}

function serverBaseUrl(): () => string {
  const location = inject(PlatformLocation);
  // A render outside any request has no address of its own.
  const page = /^https?:/.test(location.href) ? location.href : 'http://localhost';
  const base = new URL(location.getBaseHrefFromDOM(), page).href;
  return () => base;
}
