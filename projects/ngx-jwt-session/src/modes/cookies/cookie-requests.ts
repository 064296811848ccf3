import { canRefresh, type ActiveSession, type Authorization } from '../../core/active-session';
import type { Environment } from '../../core/environment';
import { isRejectedReply, isSuccess } from '../../core/flows/kinds-of-reply';
import type { Recovery, SessionPlugin } from '../../core/plugin';
import type { Reply } from '../../core/ports';
import type { RequestAuth, RequestKind } from '../../core/requests/request-adapter';
import type { Session } from '../../core/session';
import type { RequestsAfterLogout } from './after-logout';
import { isBare400, type CsrfToken } from './csrf';
import { isRedirectToPage } from '../../core/flows/pages-and-redirects';

/** The backend's `headers` hold no token here, but what the server wants of every request. */
export function backendHeaders({ backend }: Environment): Readonly<Record<string, string>> {
  return backend.headers({ accessToken: '' });
}

/** What one of the app's requests gets: the cookies, and for a write the CSRF token. */
export function authorizeWithCookies(
  env: Environment,
  csrf: CsrfToken,
  active: ActiveSession | undefined,
  { needsCsrfToken }: RequestKind,
): Authorization | undefined {
  const headers = needsCsrfToken ? csrf.headers() : {};
  // A visitor's write needs the token too, and the cookie that it belongs with.
  const withCredentials = !!(
    active ??
    Object.keys(headers)[0] ??
    (needsCsrfToken && csrf.canFetch)
  );
  if (withCredentials && env.cookies.header) headers['Cookie'] = env.cookies.header;
  const all = Object.entries({ ...backendHeaders(env), ...headers });
  if (withCredentials) return { headers: all, withCredentials };
  return all.length ? { headers: all } : undefined;
}

/**
 * Has requests wait for a logout and for the CSRF token, and looks into replies that may mean that a
 * cookie is gone.
 */
export function checksOfCookieRequests(
  session: Session,
  csrf: CsrfToken,
  afterLogout: RequestsAfterLogout,
): SessionPlugin {
  const { env } = session;
  // A render could not pass the server's new cookie on to the browser.
  const isBrowser = env.cookies.header === undefined;
  const mayBeForKeptToken = (reply: Reply): boolean =>
    csrf.hasKeptToken && isBare400(reply) && !isRejectedReply(env.backend, reply);

  /** A 400 may as well be the request's own fault, so only another token is worth a replay. */
  async function replaceKeptToken({ active, added }: RequestAuth): Promise<Recovery> {
    if (!csrf.isKeptIn(added)) return 'give-up';
    // A token that is bound to its user also fails if the cookie has become another person's.
    if (active) await session.user.lookup?.verify();
    await csrf.fetchIfNeeded();
    return csrf.isSentIn(added) ? 'give-up' : 'replay';
  }

  return {
    beforeRequest({ needsCsrfToken }, { whyNoToken }) {
      if (!isBrowser) return undefined;
      const fetchCsrfToken = (): Promise<void> | undefined =>
        needsCsrfToken && !whyNoToken && !isPageLeft(env) ? csrf.fetchIfNeeded() : undefined;
      return afterLogout.afterAttempt()?.then(fetchCsrfToken) ?? fetchCsrfToken();
    },

    onApiReply({ active, added }, reply) {
      if (!csrf.mayExplain(reply) || !csrf.isSentIn(added)) return;
      // A rejection gets its new token after the refresh, which would outdate one fetched before.
      if (!canRefresh(env, active) || !isRejectedReply(env.backend, reply)) csrf.doubt();
    },

    isRejected(reply) {
      if (!isSuccess(reply) && csrf.isStaleIn(reply)) return true;
      if (mayBeForKeptToken(reply)) return true;
      // Only the user's URL can tell these from a missing permission.
      if (!env.mode.forbiddenMeansSignedOut || !session.user.lookup) return false;
      return reply.status === 403 || reply.status === 419 || isRedirectToPage(env, reply);
    },

    async afterRejection(auth, request, rejection) {
      const { active, added } = auth;
      if (!rejection || !csrf.isStaleIn(rejection)) {
        if (rejection && mayBeForKeptToken(rejection)) return replaceKeptToken(auth);
        if (!request.needsCsrfToken || !csrf.canFetch || !canRefresh(env, active)) return undefined;
        // There is only one replay, and the refresh may change the token without saying so.
        await session.waitForToken(active!.userSessionId, active);
        if (csrf.isSentIn(added)) await csrf.fetch();
        return 'replay';
      }
      // The token may have gone with the session. If the server remembers the user, this also signs
      // them in again, which the new token has to come after.
      if (active) await session.user.lookup?.verify();
      // A read carries no CSRF token, so in the same session it would only get the same reply.
      const isSameSession = active?.userSessionId === session.state.active?.userSessionId;
      if (!request.needsCsrfToken && isSameSession) return 'give-up';
      await csrf.fetch();
      return 'replay';
    },
  };
}

/** A request that waited now would never go, so it is better off with the token at hand. */
function isPageLeft({ tabs }: Environment): boolean {
  let isLeft = false;
  tabs.pageLeft?.subscribe(() => (isLeft = true)).unsubscribe();
  return isLeft;
}
