import { defer, of, switchMap } from 'rxjs';
import { AuthError, type AuthErrorCode } from '../auth-error';
import type { AuthReply, AuthRequest, AuthTokens } from '../backend';
import type { CallName, Environment, ShapedReply, Transport } from '../ports';
import { isPending, withinTime } from '../time-limit';
import { issuedAtOf } from '../tokens/claims';
import type { Issued } from '../tokens/deadlines';
import { positive, unlessItThrows } from '../unknown-data';
import { isGraphqlError, isHtml, isNoAnswer, isOutage, isSuccess } from './kinds-of-reply';
import { redact } from './redact';

export interface Failure {
  readonly error: AuthError;
  /** How long the server asked to be left alone. */
  readonly retryAfterMs?: number;
  /** The server answered, but with no tokens, no refusal and no sign of trouble that will pass. */
  readonly isUnclear?: boolean;
}

/** Builds and sends one of the library's own requests. Rejects if there is no reply in time. */
export async function callServer(
  env: Environment,
  call: CallName,
  build: () => AuthRequest | Promise<AuthRequest>,
): Promise<ShapedReply> {
  const dispatch = (request: AuthRequest): ReturnType<Transport> => {
    // A refresh whose reply no page can read would only spend the token, so it is left to die.
    const outlivesPage = call === 'logout';
    const addressed = { ...request, name: call, url: env.endpoints[call]!, outlivesPage };
    return env.credentials.sendCall?.(env, addressed) ?? env.transport(addressed);
  };
  const replies = defer(() => {
    const request = build();
    return isPending(request) ? request : of(request);
  }).pipe(switchMap(dispatch));
  const reply = await withinTime(env.clock, env.timeoutMs, `The ${call} endpoint`, replies);
  env.log?.(`${call}: HTTP ${reply.status}`);
  return reply;
}

/** Logs in or refreshes. Never rejects. */
export async function requestTokens(
  env: Environment,
  call: 'login' | 'refresh',
  input: object,
): Promise<Issued | Failure> {
  const requestedAt = env.clock.now();
  try {
    const shaped = await callServer(env, call, () => env.backend[call](input as never));
    const { unshaped = shaped } = shaped;
    const receivedAt = env.clock.now();
    const date = positive(Date.parse(unshaped.header('Date') ?? ''));
    const tokens = tokensIn(env, shaped);
    if (typeof tokens !== 'string') {
      // Only a login's `iat` tells the time. A server may copy it into the tokens that follow.
      const serverTime = date ?? (call === 'login' ? issuedAtOf(tokens.accessToken) : undefined);
      return { tokens, requestedAt, receivedAt, serverTime };
    }
    // The app's interceptors may find a refusal in a successful reply, but cannot hide one.
    const reply = isSuccess(unshaped) && !isRefusal(env, call, unshaped) ? shaped : unshaped;
    const [code, cause] = diagnose(env, call, reply, tokens);
    const { status, body } = reply;
    const shown = status ? { status, body: redact(body, input) } : undefined;
    const retryAfter = reply.header('Retry-After') ?? '';
    return {
      error: new AuthError(code, `The ${call} failed (HTTP ${status}). ${cause}`, shown),
      isUnclear: !isOutage(unshaped) && !isGraphqlError(unshaped),
      retryAfterMs: positive(+retryAfter * 1000 || Date.parse(retryAfter) - (date ?? receivedAt)),
    };
  } catch (thrown) {
    const message = `The ${call} failed. ${redact(String(thrown), input) as string}`;
    return { error: thrown instanceof AuthError ? thrown : new AuthError('unavailable', message) };
  }
}

/** The tokens, or why there are none. */
function tokensIn({ backend, credentials }: Environment, reply: AuthReply): AuthTokens | string {
  if (!isSuccess(reply) || isHtml(reply)) return 'Check the endpoint and the backend.';
  try {
    return credentials.tokensFrom(backend.readTokens(reply));
  } catch (thrown) {
    return thrown instanceof AuthError ? thrown.message : 'readTokens threw.';
  }
}

function isRefusal({ backend }: Environment, call: 'login' | 'refresh', reply: AuthReply): boolean {
  return !isNoAnswer(reply) && !!unlessItThrows(() => backend.isRefused(reply, call));
}

function diagnose(
  env: Environment,
  call: 'login' | 'refresh',
  reply: AuthReply,
  whyNoTokens: string,
): [AuthErrorCode, string] {
  if (isRefusal(env, call, reply)) {
    return [call === 'login' ? 'invalid-credentials' : 'session-expired', 'The server refused.'];
  }
  // A page that says 404 more likely means a wrong endpoint than a captive portal.
  return isOutage(reply) && reply.status !== 404
    ? ['unavailable', 'The server is unavailable.']
    : ['bad-response', whyNoTokens];
}
