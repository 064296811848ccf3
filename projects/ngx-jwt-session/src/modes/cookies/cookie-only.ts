import type { AuthBackend } from '../../core/backend';
import type { SessionPlugin } from '../../core/plugin';
import type { AuthEndpoints } from '../../core/ports';
import type { Session } from '../../core/session';
import { dig, positive } from '../../core/unknown-data';
import type { ModeSetup } from '../mode-setup';
import { RequestsAfterLogout } from './after-logout';
import { sendWithCsrfToken } from './cookie-calls';
import { COOKIE_MODE, cookieParts } from './cookie-flows';
import { authorizeWithCookies, backendHeaders, checksOfCookieRequests } from './cookie-requests';
import { CsrfToken, type CsrfOptions } from './csrf';
import { DEFAULT_CSRF_HEADER } from './csrf-cookie';
import { csrfRequest } from './csrf-request';
import { SessionLogin } from './session-login';

/**
 * What `cookieSession` tells its mode. `isRefused` and `isRejected` are the app's own, or unset.
 */
export type CookieOnlyOptions = CsrfOptions &
  Partial<Pick<AuthBackend, 'isRefused' | 'isRejected'>>;

/**
 * All credentials are HttpOnly cookies: two tokens, or one session id. No script ever sees them.
 * The record says that there is a session, how often it was refreshed, and when it expires.
 *
 * With no refresh endpoint it is a plain server session, as web frameworks ship them.
 */
export function cookieOnly(options: CookieOnlyOptions, endpoints: AuthEndpoints): ModeSetup {
  const isServerSession = !endpoints.refresh;
  const forbiddenMeansSignedOut = isServerSession && !options.isRejected;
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
      forbiddenMeansSignedOut,
      csrfNames: options,
    },
    plugins: [(session) => cookieOnlyPlugin(session, options)],
  };
}

function cookieOnlyPlugin(session: Session, options: CookieOnlyOptions): SessionPlugin {
  const { env } = session;
  const { csrfUrl, csrfHeader = DEFAULT_CSRF_HEADER, csrfCookie = 'XSRF-TOKEN' } = options;
  const request = csrfUrl ? csrfRequest(session, csrfUrl, csrfHeader) : undefined;
  const csrf = new CsrfToken(session, { ...options, csrfHeader, csrfCookie }, request);
  const {
    plugin: cookies,
    lock,
    logout,
  } = cookieParts(session, (call, send) => sendWithCsrfToken(call, csrf, send, env.tabs.pageLeft));
  const afterLogout = new RequestsAfterLogout(session, lock, logout);
  const login = env.endpoints.refresh ? undefined : new SessionLogin(session, csrf, options);
  return {
    ...cookies,
    ...checksOfCookieRequests(session, csrf, afterLogout),
    aroundCall: (call, next) =>
      cookies.aroundCall({ ...call, headers: { ...backendHeaders(env), ...call.headers } }, next),
    flows: {
      ...cookies.flows,
      authorize: (active, kind) =>
        !active && afterLogout.mayHaveLastUsersCookie()
          ? { headers: Object.entries(backendHeaders(env)), withoutCookies: true }
          : authorizeWithCookies(env, csrf, active, kind),
      checkLogin: login && ((send, credentials) => login.run(send, credentials)),
    },
  };
}
