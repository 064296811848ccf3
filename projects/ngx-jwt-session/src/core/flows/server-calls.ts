import { defer, switchMap } from 'rxjs';
import { AuthError, type AuthErrorCode } from '../auth-error';
import type { AuthReply, AuthRequest, AuthTokens } from '../backend';
import { issuedAtOf, type Issued } from '../tokens/records-from-tokens';
import type { Environment, ServerCall, ShapedReply } from '../ports';
import { redact } from './redact';
import { withinTime } from '../time-limit';
import { cleanTokens, positive } from '../tokens/claims';

type Call = 'login' | 'refresh' | 'logout';

/** A failed call, with how long the server asked to be left alone. */
export interface Failure {
  readonly error: AuthError;
  readonly retryAfterMs?: number;
}

export function isHtml({ body }: AuthReply): boolean {
  return typeof body === 'string' && /^\s*</.test(body);
}

function isSuccess({ status }: AuthReply): boolean {
  return status >= 200 && status < 300;
}

function isPassingTrouble({ status }: AuthReply): boolean {
  return !status || status === 408 || status === 429;
}

/** Logs in or refreshes. Never rejects. */
export async function requestTokens(
  env: Environment,
  call: 'login' | 'refresh',
  input: object,
): Promise<Issued | Failure> {
  const requestedAt = env.clock.now();
  try {
    const shaped = await exchange(env, call, input);
    const { unshaped = shaped } = shaped;
    const receivedAt = env.clock.now();
    const date = positive(Date.parse(unshaped.header('Date') ?? ''));
    const tokens = tokensIn(env, shaped);
    if (typeof tokens !== 'string') {
      const serverTime = date ?? (call === 'login' ? issuedAtOf(tokens.accessToken) : undefined);
      return { tokens, requestedAt, receivedAt, serverTime };
    }
    // The app's interceptors may find a refusal in a successful reply, but cannot hide one.
    const reply = isSuccess(unshaped) && !isRefusal(env, call, unshaped) ? shaped : unshaped;
    const [code, cause] = diagnose(env, call, reply, tokens);
    const { status, body } = reply;
    const message = `The ${call} failed (HTTP ${status}). ${cause}`;
    const retryAfter = reply.header('Retry-After') ?? '';
    return {
      error: new AuthError(
        code,
        message,
        status ? { status, body: redact(body, input) } : undefined,
      ),
      retryAfterMs: positive(+retryAfter * 1000 || Date.parse(retryAfter) - (date ?? receivedAt)),
    };
  } catch (thrown) {
    const message = `The ${call} failed. ${redact(String(thrown), input) as string}`;
    return { error: thrown instanceof AuthError ? thrown : new AuthError('unavailable', message) };
  }
}

/** Tells the server of a logout. Resolves with whether there is no use in trying again. */
export async function revoke(env: Environment, tokens: AuthTokens): Promise<boolean> {
  if (!env.endpoints.logout) return true;
  return exchange(env, 'logout', tokens).then(
    ({ unshaped, ...shaped }) => {
      const reply = unshaped ?? shaped;
      return !(isPassingTrouble(reply) || isHtml(reply) || reply.status >= 500);
    },
    () => false,
  );
}

async function exchange(env: Environment, call: Call, input: object): Promise<ShapedReply> {
  const request = defer(async () => env.backend[call](input as never));
  const reply = await withinTime(
    env.clock,
    env.timeoutMs,
    `The ${call} endpoint`,
    request.pipe(switchMap((built) => env.transport(addressed(env, call, built)))),
  );
  env.log?.(`${call}: HTTP ${reply.status}`);
  return reply;
}

function addressed(env: Environment, call: Call, request: AuthRequest): ServerCall {
  const { refreshCookie } = env.backend;
  const headers = { ...request.headers };
  if (typeof refreshCookie === 'object') {
    const csrfToken = env.readCookie?.(refreshCookie.csrfCookie);
    if (csrfToken) headers[refreshCookie.csrfHeader] = csrfToken;
  }
  return { ...request, url: env.endpoints[call]!, headers, withCredentials: !!refreshCookie };
}

/** The tokens, or why there are none. */
function tokensIn({ backend }: Environment, reply: AuthReply): AuthTokens | string {
  try {
    return isSuccess(reply) && !isHtml(reply)
      ? cleanTokens(backend.readTokens(reply))
      : 'Check the endpoint and the backend.';
  } catch (thrown) {
    return thrown instanceof AuthError ? thrown.message : 'readTokens threw.';
  }
}

/** A backend that trips over a reply, say one whose body is text, has not found a refusal in it. */
function isRefusal({ backend }: Environment, call: 'login' | 'refresh', reply: AuthReply): boolean {
  try {
    return !isPassingTrouble(reply) && backend.isRefused(reply, call);
  } catch {
    return false;
  }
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
  return isPassingTrouble(reply) || reply.status >= 500 || (isHtml(reply) && reply.status !== 404)
    ? ['unavailable', 'The server is unavailable.']
    : ['bad-response', whyNoTokens];
}
