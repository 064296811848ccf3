import type { AuthBackend } from '../../core/backend';
import type { Environment } from '../../core/environment';
import { isSuccess } from '../../core/flows/kinds-of-reply';
import type { ModeFlows, ModeSetup, SessionParts } from '../../core/flows/mode-flows';
import type { AuthEndpoints, ServerCall } from '../../core/ports';
import { dig, positive } from '../../core/unknown-data';
import { COOKIE_MODE, cookieFlows } from './cookie-flows';
import { CsrfToken, type CsrfOptions } from './csrf';
import { isRedirectToPage } from './redirects';
import { SessionLogin } from './session-login';

/** What `cookieSession` tells its mode. The two functions are set only if the app gave its own. */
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
      toStored: (record) => record,
      // A record with a token is from before the app moved to cookies.
      canRestore: (record) => !record.accessToken,
      canAuthorize: () => true,
      readsFrameworkHabits,
    },
    flows(parts) {
      const csrf = new CsrfToken(parts, options);
      const flows = cookieFlows(parts, csrf);
      const login = new SessionLogin(parts, csrf, options);
      return {
        ...flows,
        sendCall: (call, network) =>
          flows.sendCall!(call.name === 'user' ? call : withOwnHeaders(parts.env, call), network),
        ...requestFlows(parts, csrf, options),
        ...(isServerSession && { checkLogin: (send, credentials) => login.run(send, credentials) }),
      };
    },
  };
}

/** The backend's `headers` hold no token here, but what the server wants of every request. */
function withOwnHeaders({ backend }: Environment, call: ServerCall): ServerCall {
  return { ...call, headers: { ...backend.headers({ accessToken: '' }), ...call.headers } };
}

/** What a request for the API gets and waits for, and what its reply may mean. */
function requestFlows(
  parts: SessionParts,
  csrf: CsrfToken,
  options: CsrfOptions,
): Partial<ModeFlows> {
  const { env } = parts;
  return {
    prepare(request) {
      // A render could not pass the server's new cookie on to the browser.
      const isBrowser = env.cookies.header === undefined;
      const renewal = request.needsCsrfToken && isBrowser ? csrf.whenAtHand() : undefined;
      return renewal?.then(() => parts.user.prepare?.(request));
    },

    authorize(active, { needsCsrfToken }) {
      const headers = needsCsrfToken ? csrf.headers() : {};
      // A visitor's write needs the token too, and the cookie that it belongs with.
      const withCredentials = !!(
        active ??
        Object.keys(headers)[0] ??
        (needsCsrfToken && options.csrfUrl)
      );
      if (withCredentials && env.cookies.header) headers['Cookie'] = env.cookies.header;
      const all = Object.entries({ ...env.backend.headers({ accessToken: '' }), ...headers });
      if (withCredentials) return { headers: all, withCredentials };
      return all.length ? { headers: all } : undefined;
    },

    isSuspect(reply) {
      if (!isSuccess(reply) && csrf.isStaleIn(reply)) return true;
      // Only the user's URL can tell these from a missing permission.
      if (!env.mode.readsFrameworkHabits || !parts.user.question) return false;
      return reply.status === 403 || reply.status === 419 || isRedirectToPage(env, reply);
    },

    async mend(rejection, sent) {
      if (!rejection || !csrf.isStaleIn(rejection)) return false;
      // The token may have gone with the session. If the server remembers the user, this also signs
      // them in again, which the new token has to come after.
      if (sent) await parts.user.question?.verify();
      await csrf.renew();
      return true;
    },
  };
}
