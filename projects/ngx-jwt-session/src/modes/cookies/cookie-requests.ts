import type { Pass, Passes, RequestKind } from '../../core/flows/exchange';
import { isSuccess } from '../../core/flows/kinds-of-reply';
import type { ModeFlows, SessionParts } from '../../core/flows/mode-flows';
import { thenOrNow } from '../../core/time-limit';
import { waitingFor } from '../waiting-passes';
import type { CsrfOptions, CsrfToken } from './csrf';
import { isRedirectToPage } from './redirects';

/**
 * Has the app's requests go with the cookies and the CSRF token, and looks into the replies that may
 * mean that one of the two is gone. Returns what a request gets.
 */
export function sendRequestsWithCookies(
  parts: SessionParts,
  csrf: CsrfToken,
  { csrfUrl }: CsrfOptions,
): NonNullable<ModeFlows['authorize']> {
  const { env, state } = parts;
  const { transport, isRejected } = env;
  /** The backend's `headers` hold no token here, but what the server wants of every request. */
  const ownHeaders = (): Readonly<Record<string, string>> =>
    env.backend.headers({ accessToken: '' });

  const authorize: ModeFlows['authorize'] = (active, { needsCsrfToken }) => {
    const headers = needsCsrfToken ? csrf.headers() : {};
    // A visitor's write needs the token too, and the cookie that it belongs with.
    const withCredentials = !!(active ?? Object.keys(headers)[0] ?? (needsCsrfToken && csrfUrl));
    if (withCredentials && env.cookies.header) headers['Cookie'] = env.cookies.header;
    const all = Object.entries({ ...ownHeaders(), ...headers });
    if (withCredentials) return { headers: all, withCredentials };
    return all.length ? { headers: all } : undefined;
  };
  // Cookies go along even when no refresh can be had, and may be turned down without their header.
  const withCookies = (pass: Pass, request: RequestKind): Pass => {
    const active = pass.whyNoToken ? state.active : pass.active;
    return { ...pass, active, added: authorize(active, request) };
  };

  // A render could not pass the server's new cookie on to the browser.
  const isBrowser = env.cookies.header === undefined;
  const passes = waitingFor(parts.passes, ({ needsCsrfToken }) =>
    needsCsrfToken && isBrowser ? csrf.fetchIfNeeded() : undefined,
  );
  const first: Passes['first'] = (owner, request) =>
    thenOrNow(passes.first(owner, request), (pass) => withCookies(pass, request));
  parts.passes = {
    first,
    async afterRejection(rejected, request, rejection) {
      if (!rejection || !csrf.isStaleIn(rejection)) {
        const pass = await passes.afterRejection(rejected, request, rejection);
        return pass && withCookies(pass, request);
      }
      // The token may have gone with the session. If the server remembers the user, this also signs
      // them in again, which the new token has to come after.
      if (rejected.active) await parts.user.question?.verify();
      const owner = rejected.active?.ownerId;
      // A read carries no CSRF token, so in the same session it would only get the same reply.
      if (!request.needsCsrfToken && owner === state.active?.ownerId) return undefined;
      await csrf.fetch();
      return first(owner, request);
    },
  };

  env.transport = (call) => transport({ ...call, headers: { ...ownHeaders(), ...call.headers } });
  env.isRejected = (reply) => {
    if (isRejected(reply) || (!isSuccess(reply) && csrf.isStaleIn(reply))) return true;
    // Only the user's URL can tell these from a missing permission.
    if (!env.mode.readsFrameworkHabits || !parts.user.question) return false;
    return reply.status === 403 || reply.status === 419 || isRedirectToPage(env, reply);
  };
  return authorize;
}
