import { InjectionToken } from '@angular/core';
import type { AuthBackend } from '../core/backend';
import type { AuthEndpoints } from '../core/ports';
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
  'AUTH_ENDPOINTS',
);

/** All other settings. */
export const AUTH_OPTIONS = /* @__PURE__ */ new InjectionToken<AuthOptions>(
  'AUTH_OPTIONS',
);

/** The server's wire format. Default: `restBackend()`. */
export const AUTH_BACKEND = /* @__PURE__ */ new InjectionToken<AuthBackend>('AUTH_BACKEND');

/** Where the session is kept. Default: `local`. */
export const AUTH_STORAGE = /* @__PURE__ */ new InjectionToken<AuthStorageChoice>('AUTH_STORAGE');
