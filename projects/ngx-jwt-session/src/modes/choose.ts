import type { AuthBackend } from '../core/backend';
import { storedTokens } from './stored-tokens';
import type { AuthEndpoints } from '../core/ports';
import { attachedTokens } from './attached-tokens';
import { refreshInCookie } from './cookies/refresh-cookie';
import { singleToken } from './single-token';
import type { ModeSetup } from './mode-setup';

/** A backend that brings its own mode, so that only the apps that use it bundle it. */
export interface BackendWithMode extends AuthBackend {
  readonly ɵmode?: (endpoints: AuthEndpoints) => ModeSetup;
}

/** The mode that a backend describes. */
export function modeFor(backend: BackendWithMode, endpoints: AuthEndpoints): ModeSetup {
  if (backend.ɵmode) return backend.ɵmode(endpoints);
  const { refreshCookie, renewWith = 'refresh-token', readAttachedTokens } = backend;
  let setup = refreshCookie ? refreshInCookie(backend, endpoints) : storedTokens();
  if (renewWith !== 'refresh-token') setup = singleToken(setup, renewWith === 'access-token');
  return readAttachedTokens ? attachedTokens(setup) : setup;
}
