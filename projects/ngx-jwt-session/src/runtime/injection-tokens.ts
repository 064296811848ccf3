import { InjectionToken } from '@angular/core';
import type { AuthBackend } from '../core/backend';
import type { AuthEndpoints } from '../core/ports';
import { modeFor } from '../modes/choose';
import { ReplyBodies } from '../platform/http/reply-bodies';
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
export const AUTH_ENDPOINTS = /* @__PURE__ */ new InjectionToken<AuthEndpoints>('AUTH_ENDPOINTS');

/** All other settings. */
export const AUTH_OPTIONS = /* @__PURE__ */ new InjectionToken<AuthOptions>('AUTH_OPTIONS');

/** The code that only an app with a backend of its own can need. */
interface BackendParts {
  readonly modeFor: typeof modeFor;
  readonly ReplyBodies: typeof ReplyBodies;
}

/**
 * `AUTH_BACKEND` as the library reads it. Its parts hang on the public name, so that a bundler drops
 * them from an app that never uses that name.
 */
export const BACKEND: InjectionToken<AuthBackend> & Partial<BackendParts> =
  /* @__PURE__ */ new InjectionToken<AuthBackend>('AUTH_BACKEND');

/** The server's wire format. Default: `restBackend()`. */
export const AUTH_BACKEND: InjectionToken<AuthBackend> = /* @__PURE__ */ Object.assign(BACKEND, {
  modeFor,
  ReplyBodies,
});

/** Where the session is kept. Default: `local`. */
export const AUTH_STORAGE = /* @__PURE__ */ new InjectionToken<AuthStorageChoice>('AUTH_STORAGE');
