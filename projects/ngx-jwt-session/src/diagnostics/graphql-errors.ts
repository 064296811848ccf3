import { errorsOf } from '../backends/graphql-errors';
import type { AuthReply } from '../core/backend';
import type { Failure } from '../core/failure';
import { dig } from '../core/unknown-data';
import type { Advisor } from './advisor';
import { keysOf } from './field-names';

type Result = Pick<AuthReply, 'status' | 'body'>;

/** A REST server may list `errors` too, but with a failing status, and no `data` or `locations`. */
export function hasGraphqlErrors({ status, body }: Result): boolean {
  const hasRun = (status >= 200 && status < 300) || dig(body, 'data') !== undefined;
  return !!dig(body, 'errors', 0) && (hasRun || !!dig(body, 'errors', 0, 'locations'));
}

/** The keys show where the server keeps its code. A message could quote the user. */
export function describeErrors({ body }: Result): string {
  const keys = keysOf(errorsOf(body)[0]).join(', ');
  return keys ? `errors with the keys ${keys}` : 'errors';
}

/** At a login or a refresh whose errors the backend has not taken for a refusal. */
export function adviseOnUnknownErrors(
  advisor: Advisor,
  call: 'login' | 'refresh',
  { error, reply }: Failure,
): void {
  const isUnknown = ['bad-response', 'unavailable'].includes(error.code) && !error.challenge;
  // `adviseOnFields` explains a bad request.
  if (!isUnknown || !reply || !hasGraphqlErrors(reply) || [400, 422].includes(reply.status)) return;
  const [outcome, refused] =
    call === 'login'
      ? [`it fails with ${error.code}`, 'a password']
      : ['the user stays signed in', 'a refresh token'];
  advisor.advise(
    `errors of the ${call}`,
    `The ${call} got ${describeErrors(reply)}. They do not count as a refusal, so ${outcome}. If ` +
      `that is how your server refuses ${refused}, give the backend an isRefused that knows them, ` +
      'and an isRejected if a bad access token gets the same. If not, compare the operation with ' +
      "the server's schema.",
    'the-server-answers-with-graphql-errors',
  );
}
