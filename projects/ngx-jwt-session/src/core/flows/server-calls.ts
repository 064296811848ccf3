import { defer, of, switchMap, type Observable } from 'rxjs';
import type { AuthRequest } from '../backend';
import type { AuthEndpoints, CallName, InterceptedReply, ServerCall } from '../ports';
import type { SessionCore } from '../session-core';
import { isPending, withinTime } from '../time-limit';
import { plainFields, textFields } from '../unknown-data';

/** What a flow may add to a call. The `url` is by default that of the call's endpoint. */
export type CallDetails = Partial<Omit<ServerCall, 'name' | keyof AuthRequest>>;

/** Builds and sends one of the library's own requests. Rejects if there is no reply in time. */
export async function callServer(
  { env, plugins }: SessionCore,
  name: CallName,
  build: () => AuthRequest | Promise<AuthRequest>,
  details: CallDetails = {},
): Promise<InterceptedReply> {
  const send = (request: AuthRequest): Observable<InterceptedReply> => {
    const call: ServerCall = {
      ...withEncodedForm(request),
      ...details,
      name,
      url: details.url ?? env.endpoints[name as keyof AuthEndpoints]!,
      // A refresh whose reply no page can read would only spend the token, so it is left to die.
      outlivesPage: name === 'logout',
    };
    return plugins.aroundCall(call, (final) => env.transport(final, plugins.aroundSend));
  };
  const replies = defer(() => {
    const request = build();
    return isPending(request) ? request : of(request);
  }).pipe(switchMap(send));
  const reply = await withinTime(env.clock, env.timeoutMs, `The ${name} endpoint`, replies);
  plugins.log?.called(name, reply);
  return reply;
}

/** Turns a request's `form` into its body, and leaves out fields that have no value. */
function withEncodedForm({ form, ...request }: AuthRequest): AuthRequest {
  const [headers, params] = [request.headers, request.params].map(textFields);
  if (!form) return { ...request, headers, params };
  return {
    ...request,
    params,
    body: String(new URLSearchParams(textFields(plainFields(form) as object))),
    headers: { ...headers, 'Content-Type': 'application/x-www-form-urlencoded' },
  };
}
