import { concatMap, defer, of, tap, type Observable } from 'rxjs';
import type { ServerCall, ShapedReply, Transport } from '../../core/ports';
import type { CsrfToken } from './csrf';

/**
 * Sends one of the library's own calls with the cookies and the CSRF token. If the server refuses
 * that token, the call goes once more with a new one.
 */
export function sendWithCookies(
  call: ServerCall,
  csrf: CsrfToken,
  send: Transport,
): Observable<ShapedReply> {
  const { name, method = 'POST' } = call;
  if (method === 'GET' && (name === 'csrf' || name === 'user')) return send(call);
  const sendNow = (): Observable<ShapedReply> =>
    send({ ...call, headers: { ...call.headers, ...csrf.headers(name) } });
  const sendAfter = (renewal?: Promise<void>): Observable<ShapedReply> =>
    renewal ? defer(() => renewal).pipe(concatMap(sendNow)) : sendNow();
  return sendAfter(csrf.whenAtHand(name)).pipe(
    concatMap((reply) =>
      csrf.isStaleIn(reply.unshaped ?? reply) ? sendAfter(csrf.renew()) : of(reply),
    ),
    tap(() => (name === 'login' || name === 'logout') && csrf.forget()),
  );
}
