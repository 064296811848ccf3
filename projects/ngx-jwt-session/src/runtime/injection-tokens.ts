import { InjectionToken } from '@angular/core';
import type { AuthBackend } from '../core/backend';
import type { AuthEndpoints } from '../core/ports';
import type { AuthStorageChoice } from '../platform/storage';

export interface AuthOptions {
  /** The origins or paths whose requests get the token. Default: the endpoints' origins. */
  readonly apiUrls?: readonly string[];
  /** Where the guard sends a visitor who is signed out. Default: `/login`. */
  readonly loginRoute?: string;
  /** Where a user goes after login if there is no `returnUrl`. Default: `/`. */
  readonly homeRoute?: string;
  /** Where the guard sends a user who lacks a role. Default: `homeRoute`. */
  readonly forbiddenRoute?: string;
  /** With cookies: the route that your server redirects to after a social login. */
  readonly callbackRoute?: string;
  /** How long before expiry a request starts a refresh. Default: a quarter of the lifetime. */
  readonly refreshAheadMs?: number;
  /** The time limit for a login, refresh, logout or storage call. Default: 10 s. */
  readonly timeoutMs?: number;
  /** The storage key, which must differ between apps on one origin. Default: `ngx-jwt-session`. */
  readonly storageKey?: string;
}

/** The login, refresh and logout URLs. */
export const AUTH_ENDPOINTS = /* @__PURE__ */ new InjectionToken<AuthEndpoints>('AUTH_ENDPOINTS');

/** All other settings. */
export const AUTH_OPTIONS = /* @__PURE__ */ new InjectionToken<AuthOptions>('AUTH_OPTIONS');

/** The server's wire format. Default: `restBackend()`. */
export const AUTH_BACKEND = /* @__PURE__ */ new InjectionToken<AuthBackend>('AUTH_BACKEND');

/** Where the session is kept. Default: `local`. */
export const AUTH_STORAGE = /* @__PURE__ */ new InjectionToken<AuthStorageChoice>('AUTH_STORAGE');
