import { dig, positive } from '../unknown-data';
import { cookieFlows, csrfHeaders, type Csrf } from './cookie-flows';
import type { Credentials } from './credentials';

export interface CookieCsrf extends Csrf {
  readonly refreshCsrfCookie?: string;
}

/**
 * All credentials are HttpOnly cookies: two tokens, or one session id. No script ever sees them.
 * The record notes that there is a session, how often it was refreshed, and when it expires.
 */
export function cookieOnly(csrf: CookieCsrf): Credentials {
  const { csrfHeader, csrfCookie, refreshCsrfCookie = csrfCookie } = csrf;
  return {
    ...cookieFlows((call) =>
      call === 'login' ? csrf : { csrfHeader, csrfCookie: refreshCsrfCookie },
    ),
    tokensFrom: (found) => ({
      accessToken: '',
      expiresInMs: positive(dig(found, 'expiresInMs')),
      refreshExpiresInMs: positive(dig(found, 'refreshExpiresInMs')),
    }),
    toStored: (record) => record,
    // A record with a token is from before the app moved to cookies.
    canRestore: (record) => !record.accessToken,
    canAuthorize: () => true,
    renewableUntil: (record) => record.refreshExpiresAt ?? Infinity,
    authorize(env, isWrite) {
      const headers = isWrite ? csrfHeaders(env, csrf) : {};
      if (env.cookies.header) headers['Cookie'] = env.cookies.header;
      return { headers: Object.entries(headers), withCredentials: true };
    },
  };
}
