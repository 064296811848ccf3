import type { AuthBackend } from '../backend';
import type { AuthEndpoints } from '../ports';
import { attachedTokens } from './attached-tokens';
import type { Credentials } from './credentials';
import { refreshInCookie } from './refresh-cookie';
import { singleToken } from './single-token';
import { storedTokens } from './stored-tokens';

/** The kind of credentials that a backend describes. */
export function credentialsFor(backend: AuthBackend, endpoints: AuthEndpoints): Credentials {
  const { refreshCookie, renewWith = 'refresh-token', readAttachedTokens } = backend;
  let credentials = refreshCookie ? refreshInCookie(backend, endpoints) : storedTokens;
  if (renewWith !== 'refresh-token') {
    credentials = singleToken(credentials, renewWith === 'access-token');
  }
  return readAttachedTokens ? attachedTokens(credentials) : credentials;
}
