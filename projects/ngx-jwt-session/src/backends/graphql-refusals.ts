import type { AuthReply } from '../core/backend';
import { isHtml, isSuccess } from '../core/flows/kinds-of-reply';
import { dig, isObject } from '../core/unknown-data';
import { isBarredAccount } from './barred-account';
import { codeOf, errorsOf, isRejection } from './graphql-errors';

const REFUSAL_CODES: readonly unknown[] = [
  'FORBIDDEN',
  'INVALID_CREDENTIALS',
  'INVALID_CREDENTIALS_ERROR',
];
/** At a refresh these may mean something else, so they must not end a session. */
const LOGIN_REFUSAL_CODES: readonly unknown[] = ['BAD_USER_INPUT', 'UNAUTHORIZED'];

/** An error that is not a known "no", such as a crashed resolver's, must not end a session. */
export function isRefused(reply: AuthReply, call: 'login' | 'refresh'): boolean {
  const isRefusalCode = (code: unknown): boolean =>
    REFUSAL_CODES.includes(code) || (call === 'login' && LOGIN_REFUSAL_CODES.includes(code));
  const errors = errorsOf(reply.body);
  if (errors.some((error) => isRejection(error) || isRefusalCode(codeOf(error)))) return true;
  // The `data` of a good login may describe the user in any words, so only errors are read.
  const complaint = isSuccess(reply) ? { ...reply, body: errors } : reply;
  if (call === 'login' && isBarredAccount(complaint)) return true;
  if (reply.status === 401 || reply.status === 403) return !isHtml(reply);

  const data = dig(reply.body, 'data');
  if (errors.length || !isObject(data) || !Object.keys(data).length) return false;
  // With no error, a server says "no" by a code among the results, or by no rows or only nulls.
  const values = leavesOf(data);
  return values.some(isRefusalCode) || values.every((value) => !value);
}

function leavesOf(value: unknown): unknown[] {
  if (!isObject(value)) return [value];
  return Object.entries(value).flatMap(([key, each]) =>
    key === '__typename' ? [] : leavesOf(each),
  );
}
