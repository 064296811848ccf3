import type { AuthBackend } from '../backend';
import type { AuthEndpoints } from '../ports';
import { attachedTokens } from './attached-tokens';
import type { Credentials } from './credentials';
import { refreshInCookie } from './refresh-cookie';
import { singleToken } from './single-token';
import { storedTokens } from './stored-tokens';

/** A backend that brings its own kind, so that only the apps that use it bundle it. */
export interface BackendWithCredentials extends AuthBackend {
  readonly ɵcredentials?: () => Credentials;
}

/** The kind of credentials that a backend describes. */
export function credentialsFor(
  backend: BackendWithCredentials,
  endpoints: AuthEndpoints,
): Credentials {
  const { ɵcredentials, refreshCookie, renewWith = 'refresh-token', readAttachedTokens } = backend;
  if (ɵcredentials) return ɵcredentials();
  let credentials = refreshCookie ? refreshInCookie(backend, endpoints) : storedTokens;
  if (renewWith !== 'refresh-token') {
    credentials = singleToken(credentials, renewWith === 'access-token');
  }
  return readAttachedTokens ? attachedTokens(credentials) : credentials;
}
