import type { AuthBackend } from '../../core/backend';
import type { ModeSetup } from '../../core/flows/mode-flows';
import type { AuthEndpoints } from '../../core/ports';
import { dig, positive } from '../../core/unknown-data';
import { COOKIE_MODE, cookieFlows } from './cookie-flows';
import { sendRequestsWithCookies } from './cookie-requests';
import { CsrfToken, DEFAULT_CSRF_HEADER, type CsrfOptions } from './csrf';
import { csrfRequest } from './csrf-request';
import { SessionLogin } from './session-login';

/** What `cookieSession` tells its mode. `isRefused` and `isRejected` are the app's own, or unset. */
export type CookieOnlyOptions = CsrfOptions &
  Partial<Pick<AuthBackend, 'isRefused' | 'isRejected'>>;

/**
 * All credentials are HttpOnly cookies: two tokens, or one session id. No script ever sees them.
 * The record says that there is a session, how often it was refreshed, and when it expires.
 *
 * With no refresh endpoint it is a plain server session, as web frameworks ship them.
 */
export function cookieOnly(options: CookieOnlyOptions, endpoints: AuthEndpoints): ModeSetup {
  const { csrfUrl, csrfHeader = DEFAULT_CSRF_HEADER, csrfCookie = 'XSRF-TOKEN' } = options;
  const isServerSession = !endpoints.refresh;
  const readsFrameworkHabits = isServerSession && !options.isRejected;
  return {
    mode: {
      ...COOKIE_MODE,
      inCookies: 'everything',
      tokensFrom: (found) => ({
        accessToken: '',
        expiresInMs: positive(dig(found, 'expiresInMs')),
        refreshExpiresInMs: positive(dig(found, 'refreshExpiresInMs')),
      }),
      // A record with a token is from before the app moved to cookies.
      canRestore: (record) => !record.accessToken,
      canAuthorize: () => true,
      readsFrameworkHabits,
      csrfNames: options,
    },
    flows(parts) {
      const request = csrfUrl ? csrfRequest(parts.env, csrfUrl, csrfHeader) : undefined;
      const csrf = new CsrfToken(parts, { ...options, csrfHeader, csrfCookie }, request);
      const flows = cookieFlows(parts, csrf);
      const authorize = sendRequestsWithCookies(parts, csrf, options);
      const login = isServerSession ? new SessionLogin(parts, csrf, options) : undefined;
      return { ...flows, authorize, checkLogin: login?.run.bind(login) };
    },
  };
}
