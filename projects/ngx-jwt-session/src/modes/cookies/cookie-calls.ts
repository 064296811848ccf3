import { concatMap, merge, NEVER, of, take, tap, type Observable } from 'rxjs';
import type { ServerCall, InterceptedReply, SendCall } from '../../core/ports';
import type { CsrfToken } from './csrf';

/** What servers say to a stale token. To a refresh, each would count as the end of the session. */
const MAY_BE_FOR_TOKEN = [400, 403, 422];

/**
 * For `cookieSession`: sends one of the library's own calls with the CSRF token. If the server
 * refuses that token, or may have refused one from an earlier page, the call goes once more
 * with a new one.
 */
export function sendWithCsrfToken(
  call: ServerCall,
  csrf: CsrfToken,
  send: SendCall,
  pageLeft: Observable<void> = NEVER,
): Observable<InterceptedReply> {
  const { name, method = 'POST' } = call;
  if (method === 'GET' && (name === 'csrf' || name === 'user')) return send(call);
  const sendNow = (): Observable<InterceptedReply> =>
    send({ ...call, headers: { ...call.headers, ...csrf.headers(name) } });
  // If the page is being left, a logout with the token at hand is better than none.
  const lastChance = name === 'logout' ? pageLeft : NEVER;
  const sendAfter = (fetching?: Promise<void>): Observable<InterceptedReply> =>
    fetching ? merge(fetching, lastChance).pipe(take(1), concatMap(sendNow)) : sendNow();
  // The server's session may have run out unnoticed, as while the login page stood open.
  if (name === 'login') csrf.forget();
  const fetching = csrf.fetchIfNeeded(name);
  const goesWithKeptToken = !fetching && csrf.isKept;
  return sendAfter(fetching).pipe(
    concatMap((reply) => {
      const { original = reply } = reply;
      if (goesWithKeptToken && csrf.mayExplain(original)) csrf.doubt();
      const mayBeStale = goesWithKeptToken && MAY_BE_FOR_TOKEN.includes(original.status);
      return mayBeStale || csrf.isStaleIn(original) ? sendAfter(csrf.fetch(name)) : of(reply);
    }),
    tap(() => (name === 'login' || name === 'logout') && csrf.forget()),
  );
}
