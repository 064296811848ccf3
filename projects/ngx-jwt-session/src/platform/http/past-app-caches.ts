import { concatMap, map, of, tap, type Observable } from 'rxjs';
import type { Transport } from '../../core/environment';
import type { InterceptedReply, ServerCall } from '../../core/ports';

/** A reply that has not come from the server. It counts as none. */
const NO_ANSWER: InterceptedReply = { status: 0, body: null, header: () => null, isMadeUp: true };

/**
 * An interceptor of the app may answer the request for the user, or for a CSRF token, from its cache.
 * That would be the last user's. So such a request is sent again with a parameter that no cache has
 * seen, and a reply that still has not come from the server is no answer.
 *
 * In some apps no call is ever seen to reach the network: interceptors stand in for the whole server,
 * or replace each request's context. Their replies are believed.
 */
export function pastAppCaches(transport: Transport): Transport {
  let network: 'untested' | 'seen' | 'hidden' = 'untested';
  return (call, aroundSend) => {
    const send = (changes?: Partial<ServerCall>): Observable<InterceptedReply> =>
      transport({ ...call, ...changes }, aroundSend).pipe(
        tap(({ original }) => original && (network = 'seen')),
      );
    if (call.name !== 'user' && call.name !== 'csrf') return send();

    const judge = (reply: InterceptedReply): InterceptedReply => {
      if (network === 'seen') return reply.original ? reply : NO_ANSWER;
      network = 'hidden';
      return reply;
    };
    return send().pipe(
      concatMap((reply) =>
        reply.original || network === 'hidden'
          ? of(reply)
          : send(withUnseenParam(call, network === 'seen')).pipe(map(judge)),
      ),
    );
  };
}

/**
 * Some caches go by `request.url`, which has no `params` in it. But so do stand-ins for the server.
 */
function withUnseenParam({ url, params }: ServerCall, isInUrl: boolean): Partial<ServerCall> {
  const value = String(Math.random()).slice(2);
  if (!isInUrl) return { params: { ...params, _: value } };
  return { url: `${url}${url.includes('?') ? '&' : '?'}_=${value}` };
}
