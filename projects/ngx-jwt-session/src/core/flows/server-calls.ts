import { defer, of, switchMap } from 'rxjs';
import type { AuthRequest } from '../backend';
import type { Environment } from '../environment';
import type { AuthEndpoints, CallName, ServerCall, ShapedReply, Transport } from '../ports';
import { isPending, withinTime } from '../time-limit';
import { textFields } from '../unknown-data';

/** What a flow may add to a call. The `url` is by default that of the call's endpoint. */
export type CallDetails = Partial<Pick<ServerCall, 'url' | 'renews' | 'withCredentials'>>;

/** Builds and sends one of the library's own requests. Rejects if there is no reply in time. */
export async function callServer(
  env: Environment,
  call: CallName,
  build: () => AuthRequest | Promise<AuthRequest>,
  details: CallDetails = {},
): Promise<ShapedReply> {
  const dispatch = (request: AuthRequest): ReturnType<Transport> => {
    // A refresh whose reply no page can read would only spend the token, so it is left to die.
    const outlivesPage = call === 'logout';
    const url = details.url ?? env.endpoints[call as keyof AuthEndpoints]!;
    const [headers, params] = [request.headers, request.params].map(textFields);
    return env.transport({
      ...request,
      headers,
      params,
      ...details,
      name: call,
      url,
      outlivesPage,
    });
  };
  const replies = defer(() => {
    const request = build();
    return isPending(request) ? request : of(request);
  }).pipe(switchMap(dispatch));
  const reply = await withinTime(env.clock, env.timeoutMs, `The ${call} endpoint`, replies);
  env.log?.called(call, reply);
  return reply;
}
