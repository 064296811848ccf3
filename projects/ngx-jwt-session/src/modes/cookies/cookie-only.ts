import type { ModeSetup } from '../../core/flows/mode-flows';
import { dig, positive } from '../../core/unknown-data';
import { COOKIE_MODE, cookieFlows, csrfHeaders, type Csrf } from './cookie-flows';

export interface CookieCsrf extends Csrf {
  readonly refreshCsrfCookie?: string;
}

/**
 * All credentials are HttpOnly cookies: two tokens, or one session id. No script ever sees them.
 * The record says that there is a session, how often it was refreshed, and when it expires.
 */
export function cookieOnly(csrf: CookieCsrf): ModeSetup {
  const { csrfHeader, csrfCookie, refreshCsrfCookie = csrfCookie } = csrf;
  return {
    mode: {
      ...COOKIE_MODE,
      inCookies: 'everything',
      tokensFrom: (found) => ({
        accessToken: '',
        expiresInMs: positive(dig(found, 'expiresInMs')),
        refreshExpiresInMs: positive(dig(found, 'refreshExpiresInMs')),
      }),
      toStored: (record) => record,
      // A record with a token is from before the app moved to cookies.
      canRestore: (record) => !record.accessToken,
      canAuthorize: () => true,
    },
    flows: (parts) => ({
      ...cookieFlows(parts, (call) =>
        call === 'login' ? csrf : { csrfHeader, csrfCookie: refreshCsrfCookie },
      ),
      prepare: ({ isRead }) => (isRead ? undefined : parts.user.question?.whenCertain()),
      authorize(active, { needsCsrfToken }) {
        if (!active) return undefined;
        const { env } = parts;
        const headers = needsCsrfToken ? csrfHeaders(env, csrf) : {};
        if (env.cookies.header) headers['Cookie'] = env.cookies.header;
        return { headers: Object.entries(headers), withCredentials: true };
      },
    }),
  };
}
