import { dig } from '../core/unknown-data';

/** Apollo Server, Hasura, Hot Chocolate and Directus, in that order. */
const REJECTION_CODES: readonly unknown[] = [
  'UNAUTHENTICATED',
  'invalid-jwt',
  'AUTH_NOT_AUTHENTICATED',
  'TOKEN_EXPIRED',
];

/** The errors of a GraphQL result, or of all results in a batch. */
export function errorsOf(body: unknown): unknown[] {
  return [body].flat().flatMap((result) => dig(result, 'errors') ?? []);
}

export function codeOf(error: unknown): unknown {
  return dig(error, 'extensions', 'code') ?? dig(error, 'extensions', 'classification');
}

/** Whether a GraphQL error says that the token is no good. */
export function isRejection(error: unknown): boolean {
  const isSprings = dig(error, 'extensions', 'classification') === 'UNAUTHORIZED';
  return isSprings || REJECTION_CODES.includes(codeOf(error));
}

/**
 * The code `UNAUTHORIZED` means a bad token to some servers, and a missing role to others
 * (TypeGraphQL). So it is worth a refresh, but never ends a session.
 */
export function mayBeRejection(error: unknown): boolean {
  return codeOf(error) === 'UNAUTHORIZED' || isRejection(error);
}
