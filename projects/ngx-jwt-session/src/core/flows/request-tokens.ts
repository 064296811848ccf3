import { AuthError, type AuthErrorCode } from '../auth-error';
import type { AuthReply, AuthTokens } from '../backend';
import type { Environment } from '../environment';
import type { Failure } from '../failure';
import type { InterceptedReply } from '../ports';
import type { SessionCore } from '../session-core';
import type { IssuedTokens } from '../tokens/deadlines';
import { dig, positive, unlessItThrows } from '../unknown-data';
import { retryAfterOf } from './backoff';
import { isGraphqlError, isHtml, isNoAnswer, isOutage, isSuccess } from './kinds-of-reply';
import { redact } from './redact';
import { callServer, type CallDetails } from './server-calls';

type TokenCall = 'login' | 'refresh';

/** Logs in or refreshes, by default at that call's endpoint. Never rejects. */
export async function requestTokens(
  session: SessionCore,
  call: TokenCall,
  input: object,
  details?: CallDetails,
): Promise<IssuedTokens | Failure> {
  const { env, plugins } = session;
  const requestedAt = env.clock.now();
  try {
    const reply = await callServer(session, call, () => env.backend[call](input as never), details);
    const { original = reply } = reply;
    const receivedAt = env.clock.now();
    const date = positive(Date.parse(original.header('Date') ?? ''));
    const { cause, challenge } = hiddenFailureIn(env, call, reply) ?? {};
    const tokens = cause ?? tokensIn(env, reply);
    if (typeof tokens !== 'string') {
      const isLogin = call === 'login';
      const issued: IssuedTokens = { tokens, requestedAt, receivedAt, date, isLogin, reply };
      return plugins.extendTokens(issued);
    }

    const error = errorFor(env, call, reply, input, tokens);
    if (challenge) Object.defineProperty(error, 'challenge', { value: challenge });
    const isUnclear = !isOutage(original) && !isGraphqlError(original);
    const isTokenless = isUnclear && isSuccess(original) && error.code === 'bad-response';
    return {
      error,
      isUnclear,
      isTokenless: isTokenless && !cause,
      reply,
      retryAfterMs: retryAfterOf(original, receivedAt),
    };
  } catch (thrown) {
    const message = `The ${call} failed. ${redact(String(thrown), input) as string}`;
    return { error: thrown instanceof AuthError ? thrown : new AuthError('unavailable', message) };
  }
}

/** Finds a request for a further step, and a failure in a reply that needs no token to succeed. */
function hiddenFailureIn(
  env: Environment,
  call: TokenCall,
  reply: InterceptedReply,
): { cause: string; challenge?: unknown } | undefined {
  const { original = reply } = reply;
  const challengeIn = (each: AuthReply): unknown =>
    unlessItThrows(() => env.backend.readChallenge?.(each));
  const challenge = call === 'login' && (challengeIn(reply) || challengeIn(original));
  if (challenge) return { cause: 'The server asks for a further step.', challenge };
  // An earlier cookie would otherwise make a wrong password look like a login.
  if (env.mode.inCookies && dig(original.body, 'success') === false) {
    const advice = ngDevMode ? ' Give the backend an isRefused for it.' : '';
    return { cause: `The reply says that it failed.${advice}` };
  }
  if (env.mode.inCookies !== 'everything') return undefined;
  const isFailure =
    !isSuccess(original) || isGraphqlError(original) || isRefusal(env, call, original);
  return isFailure ? { cause: 'Check the endpoint and the backend.' } : undefined;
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

function isRefusal({ backend }: Environment, call: TokenCall, reply: AuthReply): boolean {
  return !isNoAnswer(reply) && !!unlessItThrows(() => backend.isRefused(reply, call));
}

function errorFor(
  env: Environment,
  call: TokenCall,
  intercepted: InterceptedReply,
  input: object,
  whyNoTokens: string,
): AuthError {
  const { original = intercepted } = intercepted;
  // The app's interceptors may find a refusal in a successful reply, but cannot hide one.
  const reply = isSuccess(original) && !isRefusal(env, call, original) ? intercepted : original;
  const { status, body } = reply;
  const failure = (code: AuthErrorCode, cause: string): AuthError => {
    const shown = status ? { status, body: redact(body, input) } : undefined;
    return new AuthError(code, `The ${call} failed (HTTP ${status}). ${cause}`, shown);
  };
  if (isRefusal(env, call, reply)) {
    return failure(
      call === 'login' ? 'invalid-credentials' : 'session-expired',
      `The server refused the ${call === 'login' ? 'credentials' : 'refresh token'}.`,
    );
  }
  // A page that says 404 more likely means a wrong endpoint than a captive portal.
  return isOutage(reply) && status !== 404
    ? failure('unavailable', 'The server is unavailable.')
    : failure('bad-response', whyNoTokens);
}
