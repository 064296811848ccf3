import { HttpErrorResponse } from '@angular/common/http';
import { CombinedGraphQLErrors } from '@apollo/client';
import { AuthError } from 'ngx-jwt-session';

/** Words for a person, for whatever a login, a request or an operation failed with. */
export function explainError(thrown: unknown): string {
  const error: unknown = thrown instanceof HttpErrorResponse ? thrown.error : thrown;
  if (CombinedGraphQLErrors.is(error)) return error.message;
  if (error instanceof AuthError) {
    if (error.code === 'invalid-credentials') return 'Wrong e-mail address or password.';
    if (error.reply?.status === 429) return 'Too many failed sign-ins. Try again in a minute.';
    if (error.code.startsWith('session-')) return 'The session has ended.';
  }
  return 'The server could not be reached. Try again in a moment.';
}
