import { AuthError, type AuthErrorCode } from '../auth-error';
import type { AuthReply, AuthTokens } from '../backend';
import type { Environment } from '../environment';
import type { Failure } from '../failure';
import type { ShapedReply } from '../ports';
import type { Issued } from '../tokens/deadlines';
import { positive, unlessItThrows } from '../unknown-data';
import { isGraphqlError, isHtml, isNoAnswer, isOutage, isSuccess } from './kinds-of-reply';
import { redact } from './redact';
import { callServer, type CallDetails } from './server-calls';

type TokenCall = 'login' | 'refresh';

/** Logs in or refreshes, by default at that call's endpoint. Never rejects. */
export async function requestTokens(
  env: Environment,
  call: TokenCall,
  input: object,
  details?: CallDetails,
): Promise<Issued | Failure> {
  const requestedAt = env.clock.now();
  try {
    const reply = await callServer(env, call, () => env.backend[call](input as never), details);
    const { unshaped = reply } = reply;
    const receivedAt = env.clock.now();
    const date = positive(Date.parse(unshaped.header('Date') ?? ''));
    const { cause, challenge } = env.hooks.objectTo?.(call, reply) ?? {};
    const tokens = cause ?? tokensIn(env, reply);
    if (typeof tokens !== 'string') {
      const isLogin = call === 'login';
      const issued: Issued = { tokens, requestedAt, receivedAt, date, isLogin, reply };
      return env.hooks.amendIssued?.(issued) ?? issued;
    }

    const error = errorFor(env, call, reply, input, tokens);
    if (challenge) Object.defineProperty(error, 'challenge', { value: challenge });
    const retryAfter = unshaped.header('Retry-After') ?? '';
    const isUnclear = !isOutage(unshaped) && !isGraphqlError(unshaped);
    const isTokenless = isUnclear && isSuccess(unshaped) && error.code === 'bad-response';
    return {
      error,
      isUnclear,
      isTokenless: isTokenless && !cause,
      reply,
      retryAfterMs: positive(+retryAfter * 1000 || Date.parse(retryAfter) - (date ?? receivedAt)),
    };
  } catch (thrown) {
    const message = `The ${call} failed. ${redact(String(thrown), input) as string}`;
    return { error: thrown instanceof AuthError ? thrown : new AuthError('unavailable', message) };
  }
}

/** The tokens, or why there are none. */
function tokensIn({ backend, mode }: Environment, reply: AuthReply): AuthTokens | string {
  if (!isSuccess(reply) || isHtml(reply)) return 'Check the endpoint and the backend.';
  try {
    return mode.tokensFrom(backend.readTokens(reply));
  } catch (thrown) {
    return thrown instanceof AuthError ? thrown.message : 'readTokens threw.';
  }
}

export function isRefusal({ backend }: Environment, call: TokenCall, reply: AuthReply): boolean {
  return !isNoAnswer(reply) && !!unlessItThrows(() => backend.isRefused(reply, call));
}

function errorFor(
  env: Environment,
  call: TokenCall,
  shaped: ShapedReply,
  input: object,
  whyNoTokens: string,
): AuthError {
  const { unshaped = shaped } = shaped;
  // The app's interceptors may find a refusal in a successful reply, but cannot hide one.
  const reply = isSuccess(unshaped) && !isRefusal(env, call, unshaped) ? shaped : unshaped;
  const { status, body } = reply;
  const failure = (code: AuthErrorCode, cause: string): AuthError => {
    const shown = status ? { status, body: redact(body, input) } : undefined;
    return new AuthError(code, `The ${call} failed (HTTP ${status}). ${cause}`, shown);
  };
  if (isRefusal(env, call, reply)) {
    return failure(
      call === 'login' ? 'invalid-credentials' : 'session-expired',
      'The server refused.',
    );
  }
  // A page that says 404 more likely means a wrong endpoint than a captive portal.
  return isOutage(reply) && status !== 404
    ? failure('unavailable', 'The server is unavailable.')
    : failure('bad-response', whyNoTokens);
}
