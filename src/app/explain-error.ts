import { HttpErrorResponse } from '@angular/common/http';
import { CombinedGraphQLErrors } from '@apollo/client';
import { AuthError } from 'ngx-jwt-session';

/** Bad input, a taken address and too many attempts: the server knows best what to say. */
const EXPLAINED_BY_SERVER = [400, 409, 429];

/** Words for a person, for whatever a login, a request or an operation failed with. */
export function explainError(thrown: unknown): string {
  const error: unknown = thrown instanceof HttpErrorResponse ? thrown.error : thrown;
  if (CombinedGraphQLErrors.is(error)) return error.message;
  if (error instanceof AuthError) {
    const message = serverMessage(error);
    if (message) return message;
    if (error.code === 'invalid-credentials') return 'Wrong e-mail address or password.';
    if (error.code.startsWith('session-')) return 'The session has ended.';
  }
  return 'The server could not be reached. Try again in a moment.';
}

function serverMessage({ reply }: AuthError): string | undefined {
  if (!reply || !EXPLAINED_BY_SERVER.includes(reply.status)) return undefined;
  return (reply.body as { message?: string } | null)?.message;
}
