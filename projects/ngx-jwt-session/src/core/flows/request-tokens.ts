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
    const challenge = call === 'login' && (challengeIn(env, reply) || challengeIn(env, unshaped));
    const tokens = challenge ? 'The server asks for a further step.' : tokensIn(env, call, reply);
    if (typeof tokens !== 'string') {
      const isLogin = call === 'login';
      const issued: Issued = { tokens, requestedAt, receivedAt, date, isLogin, reply };
      return env.hooks.reduce((known, feature) => feature.amendIssued?.(known) ?? known, issued);
    }

    const error = errorFor(env, call, reply, input, tokens);
    if (challenge) Object.defineProperty(error, 'challenge', { value: challenge });
    const retryAfter = unshaped.header('Retry-After') ?? '';
    const isUnclear = !isOutage(unshaped) && !isGraphqlError(unshaped);
    const isTokenless = isUnclear && isSuccess(unshaped) && error.code === 'bad-response';
    return {
      error,
      isUnclear,
      isTokenless: isTokenless && !challenge,
      reply,
      retryAfterMs: positive(+retryAfter * 1000 || Date.parse(retryAfter) - (date ?? receivedAt)),
    };
  } catch (thrown) {
    const message = `The ${call} failed. ${redact(String(thrown), input) as string}`;
    return { error: thrown instanceof AuthError ? thrown : new AuthError('unavailable', message) };
  }
}

function challengeIn({ backend }: Environment, reply: AuthReply): unknown {
  return unlessItThrows(() => backend.readChallenge?.(reply));
}

/** The tokens, or why there are none. */
function tokensIn(env: Environment, call: TokenCall, reply: ShapedReply): AuthTokens | string {
  const unsuccessful = 'Check the endpoint and the backend.';
  if (!isSuccess(reply) || isHtml(reply)) return unsuccessful;
  try {
    const tokens = env.mode.tokensFrom(env.backend.readTokens(reply));
    // Where no token is needed, only the rest of the reply can tell a failure from a success.
    const { unshaped = reply } = reply;
    const isFailure = (): boolean =>
      !isSuccess(unshaped) || isGraphqlError(unshaped) || isRefusal(env, call, unshaped);
    return !tokens.accessToken && isFailure() ? unsuccessful : tokens;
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
