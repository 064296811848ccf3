import { badConfig } from '../core/auth-error';
import type { AuthBackend, AuthReply, AuthTokens } from '../core/backend';
import { dig, textFields } from '../core/unknown-data';
import type { BackendWithMode } from '../modes/choose';
import { cookieOnly } from '../modes/cookies/cookie-only';
import { isUsualCsrfRefusal, type CsrfOptions } from '../modes/cookies/csrf';
import { restBackend, usualTokens } from './rest-backend';

export interface CookieSessionOptions
  extends
    CsrfOptions,
    Partial<Omit<AuthBackend, 'refreshCookie' | 'renewWith' | 'readAttachedTokens'>> {}

/**
 * A server that keeps its tokens, or a session id, in HttpOnly cookies where no script can read
 * them. Add `withUser({ url })`, so that the library can ask the server who is signed in.
 *
 * @example
 * withBackend(cookieSession({ csrfUrl: '/sanctum/csrf-cookie' }))
 */
export function cookieSession(options: CookieSessionOptions = {}): AuthBackend {
  const {
    csrfHeader,
    csrfCookie,
    refreshCsrfCookie,
    csrfUrl,
    isCsrfRefused = isUsualCsrfRefusal,
    ...parts
  } = options;
  if (csrfHeader && !(csrfCookie ?? refreshCsrfCookie ?? csrfUrl)) {
    throw badConfig('cookieSession needs both csrfHeader and csrfCookie, or a csrfUrl');
  }
  const usual = restBackend();
  const backend: BackendWithMode = {
    ...restBackend({
      ...parts,
      headers: (tokens) => withoutEmptyScheme(textFields(parts.headers?.(tokens))),
      logout: parts.logout ?? (() => ({ body: {} })),
      readTokens: parts.readTokens ?? readLifetimes,
      // A stale CSRF token says nothing against the password or the refresh token.
      isRefused:
        parts.isRefused ?? ((reply, call) => usual.isRefused(reply, call) && !isCsrfRefused(reply)),
    }),
    ɵmode: (endpoints) =>
      cookieOnly(
        {
          ...options,
          isCsrfRefused,
        },
        endpoints,
      ),
  };
  return backend;
}

/**
 * Options that come from `graphqlBackend` bring its `Authorization: Bearer`, with no token to bear.
 */
function withoutEmptyScheme(headers: Readonly<Record<string, string>>): Record<string, string> {
  const isEmptyScheme = ([name, value]: string[]): boolean =>
    !value.trim() || (/^authorization$/i.test(name) && !value.trim().includes(' '));
  return Object.fromEntries(Object.entries(headers).filter((header) => !isEmptyScheme(header)));
}

function readLifetimes({ body }: AuthReply): Partial<AuthTokens> | undefined {
  return [body, dig(body, 'data')]
    .map(usualTokens)
    .find(({ expiresInMs, refreshExpiresInMs }) => expiresInMs || refreshExpiresInMs);
}
