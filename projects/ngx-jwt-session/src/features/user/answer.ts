import { errorsOf, isRejection } from '../../backends/graphql-errors';
import type { ActiveSession } from '../../core/active-session';
import { AuthError } from '../../core/auth-error';
import type { Environment } from '../../core/environment';
import {
  isGraphqlError,
  isNoAnswer,
  isOutage,
  isRejectedReply,
  isSuccess,
} from '../../core/flows/kinds-of-reply';
import { redact } from '../../core/flows/redact';
import type { Reply, InterceptedReply } from '../../core/ports';
import { tokensOf } from '../../core/tabs/record';
import { dig, isObject } from '../../core/unknown-data';
import type { Answer, FailedAnswer } from '../../core/user-source';
import { isPage, isRedirectToPage } from '../../core/flows/pages-and-redirects';
import type { UserOptions } from './user-options';
import { userReader, type UserReader } from './user-reader';

/**
 * The one place that decides what a reply says to the question "who is signed in?". The question
 * went with the credentials of `sentAs`, which no error may quote.
 */
export function answerIn(
  env: Environment,
  intercepted: InterceptedReply,
  sentAs: ActiveSession | undefined,
  options: UserOptions<unknown> = {},
): Answer {
  const { ownIdOf } = userReader(env.backend, options);
  // The app's interceptors may unwrap a success, or find a "no" in it, but they cannot hide one.
  const { original = intercepted } = intercepted;
  const reply = mayHoldUser(env, original) ? intercepted : original;
  const failure = (isUnclear: boolean): Answer => failureIn(reply, sentAs, isUnclear);
  if (isNoAnswer(reply)) return failure(false);
  if (!mayHoldUser(env, reply)) {
    return meansNobody(env, reply) ? { kind: 'nobody' } : failure(isUnclear(env, reply));
  }
  let user: unknown;
  try {
    user = options.fromUrl ? options.fromUrl(reply.body) : reply.body;
  } catch {
    if (!isEmpty(reply.body, ownIdOf)) return failure(!isGraphqlError(reply));
  }
  // A resolver that has crashed leaves a null beside its error.
  const isResolverFailure =
    isGraphqlError(original) && (isEmpty(user, ownIdOf) || user === reply.body);
  if (isResolverFailure) return failure(false);
  return isEmpty(user, ownIdOf) ? { kind: 'nobody' } : { kind: 'user', user };
}

/** Whether a value stands for nobody, as `null`, `{}`, `{ user: null }` and `{ id: null }` do. */
function isEmpty(user: unknown, ownIdOf: UserReader['ownIdOf']): boolean {
  // A profile may have a field of that name too. The app's `id` may make an id out of nothing.
  const isWrapper = dig(user, 'user') === null && ownIdOf(user) === ownIdOf({ user: null });
  return isWrapper || isBlank(user, 3);
}

function isBlank(value: unknown, depth: number): boolean {
  if (!isObject(value)) return !value && value !== 0;
  return depth > 0 && Object.values(value).every((each) => isBlank(each, depth - 1));
}

function mayHoldUser(env: Environment, reply: Reply): boolean {
  return isSuccess(reply) && !isPage(reply) && !isTurnedDown(env, reply);
}

function isTurnedDown(env: Environment, reply: Reply): boolean {
  return isRejectedReply(env.backend, reply) || errorsOf(reply.body).some(isRejection);
}

function meansNobody(env: Environment, reply: Reply): boolean {
  const isFrameworksNo = isRedirectToPage(env, reply) || (reply.status === 403 && !isPage(reply));
  return isTurnedDown(env, reply) || (!!env.mode.forbiddenMeansSignedOut && isFrameworksNo);
}

function isUnclear(env: Environment, reply: Reply): boolean {
  const isTrouble = isOutage(reply) || isPage(reply);
  return reply.status === 403 || isRedirectToPage(env, reply) || !isTrouble;
}

function failureIn(
  { status, body }: Reply,
  sentAs: ActiveSession | undefined,
  isUnclear: boolean,
): Answer {
  const message = `The user could not be loaded${status ? ` (HTTP ${status})` : ''}.`;
  const shown = status
    ? { status, body: redact(body, sentAs ? tokensOf(sentAs.record) : {}) }
    : undefined;
  const error = new AuthError(isUnclear ? 'bad-response' : 'unavailable', message, shown);
  return { kind: 'failed', error, isUnclear };
}

/** For a load that threw, or got no reply. */
export function troubleFrom(thrown?: unknown): FailedAnswer {
  const error =
    thrown instanceof AuthError
      ? thrown
      : new AuthError('unavailable', 'The user could not be loaded.');
  return { kind: 'failed', error };
}
