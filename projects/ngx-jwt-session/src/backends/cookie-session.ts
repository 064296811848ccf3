import { badConfig } from '../core/auth-error';
import type { AuthBackend, AuthReply, AuthTokens } from '../core/backend';
import { dig } from '../core/unknown-data';
import type { BackendWithMode } from '../modes/choose';
import { cookieOnly } from '../modes/cookies/cookie-only';
import { restBackend, usualTokens } from './rest-backend';

export interface CookieSessionOptions extends Partial<
  Omit<AuthBackend, 'refreshCookie' | 'renewWith' | 'readAttachedTokens'>
> {
  /** The header in which the server wants a CSRF token on writes. */
  readonly csrfHeader?: string;
  /** The readable cookie that holds that token. */
  readonly csrfCookie?: string;
  /** The cookie that holds it for the refresh and the logout, if that is another. */
  readonly refreshCsrfCookie?: string;
}

/**
 * A server that keeps its tokens, or a session id, in HttpOnly cookies and returns none. Any
 * successful login signs in. Add `withUser` to know who that is.
 *
 * @example
 * withBackend(cookieSession({ csrfHeader: 'X-CSRF-TOKEN', csrfCookie: 'csrf_access_token' }))
 */
export function cookieSession(options: CookieSessionOptions = {}): AuthBackend {
  const { csrfHeader, csrfCookie, refreshCsrfCookie, ...parts } = options;
  if (!csrfHeader !== !(csrfCookie ?? refreshCsrfCookie)) {
    throw badConfig('cookieSession needs both csrfHeader and csrfCookie, or neither');
  }
  const backend: BackendWithMode = {
    ...restBackend({
      ...parts,
      readTokens: parts.readTokens ?? readLifetimes,
    }),
    ɵmode: cookieOnly({ csrfHeader, csrfCookie, refreshCsrfCookie }),
  };
  return backend;
}

function readLifetimes({ body }: AuthReply): Partial<AuthTokens> | undefined {
  return [body, dig(body, 'data')]
    .map(usualTokens)
    .find(({ expiresInMs, refreshExpiresInMs }) => expiresInMs || refreshExpiresInMs);
}
