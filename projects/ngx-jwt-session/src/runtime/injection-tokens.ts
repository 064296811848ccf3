import { InjectionToken } from '@angular/core';
import type { AuthBackend } from '../core/backend';
import type { AuthEndpoints } from '../core/ports';
import { modeFor } from '../modes/choose';
import { lookAgainForLogins } from '../platform/custom-storage';
import { ReplyBodies } from '../platform/http/reply-bodies';
import { platformWith } from '../platform/other-storages';
import { isAtRoute } from '../platform/path-of';
import type { AuthStorageChoice } from '../platform/storage';

export interface AuthOptions {
  /** Where tokens may go: origins, with a path if you like. Default: the endpoints' origins. */
  readonly apiUrls?: readonly string[];
  /** Where the guard sends a visitor who is signed out. Default: `/login`. */
  readonly loginRoute?: string;
  /** Where a user goes after login when no page was wanted. Default: `/`. */
  readonly homeRoute?: string;
  /** Where the guard sends a user who lacks a role. Default: `homeRoute`. */
  readonly forbiddenRoute?: string;
  /** With cookies: where the server sends the browser after it has signed someone in by itself. */
  readonly callbackRoute?: string;
  /** How long before expiry a request starts a refresh. Default: a quarter of the lifetime. */
  readonly refreshAheadMs?: number;
  /** The limit for a login, refresh, logout or storage call. Default: 10 s. */
  readonly timeoutMs?: number;
  /** Give each app on one origin its own. Default: `ngx-jwt-session`. */
  readonly storageKey?: string;
}

/** The login, refresh and logout URLs. */
export const AUTH_ENDPOINTS = /* @__PURE__ */ new InjectionToken<AuthEndpoints>(
  ngDevMode ? 'AUTH_ENDPOINTS' : '',
);

/** All other settings. */
export const AUTH_OPTIONS = /* @__PURE__ */ new InjectionToken<AuthOptions>(
  ngDevMode ? 'AUTH_OPTIONS' : '',
);

// Only an app with a backend or a storage of its own can need the code below. So that hangs on the
// two public tokens, and a bundler drops it from an app that never uses their names. The library
// reads the same tokens by their short names.

interface BackendParts {
  readonly modeFor: typeof modeFor;
  readonly ReplyBodies: typeof ReplyBodies;
  readonly isAtRoute: typeof isAtRoute;
}

interface StorageParts {
  readonly platformWith: typeof platformWith;
  readonly lookAgainForLogins: typeof lookAgainForLogins;
}

export const BACKEND: InjectionToken<AuthBackend> & Partial<BackendParts> =
  /* @__PURE__ */ new InjectionToken<AuthBackend>(ngDevMode ? 'AUTH_BACKEND' : '');

export const STORAGE: InjectionToken<AuthStorageChoice> & Partial<StorageParts> =
  /* @__PURE__ */ new InjectionToken<AuthStorageChoice>(ngDevMode ? 'AUTH_STORAGE' : '');

/** The server's wire format. Default: `restBackend()`. */
export const AUTH_BACKEND: InjectionToken<AuthBackend> = /* @__PURE__ */ Object.assign(BACKEND, {
  modeFor,
  ReplyBodies,
  isAtRoute,
});

/** Where the session is kept. Default: `local`. */
export const AUTH_STORAGE: InjectionToken<AuthStorageChoice> = /* @__PURE__ */ Object.assign(
  STORAGE,
  {
    platformWith,
    lookAgainForLogins,
  },
);
