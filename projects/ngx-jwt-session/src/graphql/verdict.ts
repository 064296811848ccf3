import type { ApolloLink } from '@apollo/client';
import { getMainDefinition } from '@apollo/client/utilities';
import { errorsOf, isRejection, mayBeRejection } from '../backends/graphql-errors';
import { canRefresh, type ActiveSession } from '../core/active-session';
import type { AuthBackend, AuthReply } from '../core/backend';
import type { Verdict } from '../core/requests/request-adapter';
import { isRejectedReply } from '../core/flows/kinds-of-reply';
import type { Reply } from '../core/ports';
import { dig } from '../core/unknown-data';
import type { Session } from '../core/session';

export function isMutation({ operationType }: ApolloLink.Operation): boolean {
  return (operationType as string) === 'mutation';
}

/** `sent` holds the credentials that the operation went out with, if any. */
export function verdictOn(
  session: Session,
  operation: ApolloLink.Operation,
  reply: Reply,
  sent: ActiveSession | undefined,
): Verdict {
  const { env } = session;
  const { backend } = env;
  const counts = !sent || canRefresh(env, sent) ? mayBeRejection : isRejection;
  if (!errorsOf(reply.body).some(counts) && !session.isRejected(reply)) return 'accepted';
  return isMutation(operation) && mayHaveRun(operation, reply, backend) ? 'partly-run' : 'rejected';
}

/** An error has a path if execution began. Then only a rejection of every root field is safe. */
function mayHaveRun(
  operation: ApolloLink.Operation,
  { body, header }: AuthReply,
  backend: AuthBackend,
): boolean {
  const hasData = [body]
    .flat()
    .flatMap((result) => Object.entries(dig(result, 'data') ?? {}))
    .some(([field, value]) => value !== null && field !== '__typename');
  const fieldErrors = errorsOf(body).filter((error) => dig(error, 'path'));
  if (hasData || !fieldErrors.length) return hasData;

  const isRootRejection = (error: unknown): boolean =>
    dig(error, 'path', 'length') === 1 &&
    (mayBeRejection(error) ||
      isRejectedReply(backend, { status: 200, body: { errors: [error] }, header }));
  if (!fieldErrors.every(isRootRejection)) return true;
  const rejected = fieldErrors.map((error) => dig(error, 'path', 0));
  const roots = getMainDefinition(operation.query)
    .selectionSet.selections.map((root) => dig(root, 'kind') === 'Field' && nameOf(root))
    .filter((name) => name !== '__typename');
  // Root fields run in turn, and a failing non-null one stops the rest and leaves no data.
  const reached = dig(body, 'data') ? roots : roots.slice(0, lastIndexIn(roots, rejected) + 1);
  return !reached.length || !reached.every((name) => rejected.includes(name));
}

function nameOf(field: unknown): unknown {
  return dig(field, 'alias', 'value') ?? dig(field, 'name', 'value');
}

function lastIndexIn(list: unknown[], wanted: unknown[]): number {
  return Math.max(...wanted.map((item) => list.indexOf(item)));
}
