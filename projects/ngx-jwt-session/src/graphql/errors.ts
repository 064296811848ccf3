import { dig } from '../session/tokens';

/** Apollo Server, Hasura, Spring, Hot Chocolate and Directus, in that order. */
const REJECTION_CODES: readonly unknown[] = [
  'UNAUTHENTICATED',
  'invalid-jwt',
  'UNAUTHORIZED',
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
  return REJECTION_CODES.includes(codeOf(error));
}
