import type { AuthReply } from '../core/backend';
import type { Environment } from '../core/environment';
import { isGraphqlError, isSuccess } from '../core/flows/kinds-of-reply';
import { isRefusal } from '../core/flows/request-tokens';
import type { Objection } from '../core/hooks';
import type { ShapedReply } from '../core/ports';
import { dig, unlessItThrows } from '../core/unknown-data';

/** Finds a request for a further step, and a failure in a reply that needs no token to succeed. */
export function objectionTo(
  env: Environment,
  call: 'login' | 'refresh',
  reply: ShapedReply,
): Objection | undefined {
  const { unshaped = reply } = reply;
  const challengeIn = (each: AuthReply): unknown =>
    unlessItThrows(() => env.backend.readChallenge?.(each));
  const challenge = call === 'login' && (challengeIn(reply) || challengeIn(unshaped));
  if (challenge) return { cause: 'The server asks for a further step.', challenge };
  // An earlier cookie would otherwise make a wrong password look like a login.
  if (env.mode.inCookies && dig(unshaped.body, 'success') === false) {
    return { cause: 'The reply says that it failed. Give the backend an isRefused for it.' };
  }
  if (env.mode.inCookies !== 'everything') return undefined;
  const isFailure =
    !isSuccess(unshaped) || isGraphqlError(unshaped) || isRefusal(env, call, unshaped);
  return isFailure ? { cause: 'Check the endpoint and the backend.' } : undefined;
}
