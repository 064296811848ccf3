import { HttpErrorResponse } from '@angular/common/http';
import { CombinedGraphQLErrors } from '@apollo/client';
import { AuthError } from 'ngx-jwt-session';

/** Bad input, a taken address and too many attempts: the server knows best what to say. */
const EXPLAINED_BY_SERVER = [400, 409, 429];

const UNREACHABLE = 'The server could not be reached. Try again in a moment.';

/** Words for a person, for whatever a request or an operation failed with. */
export function explainError(thrown: unknown): string {
  const error: unknown = thrown instanceof HttpErrorResponse ? thrown.error : thrown;
  if (CombinedGraphQLErrors.is(error)) return error.message;
  if (!(error instanceof AuthError)) return UNREACHABLE;
  if (error.code.startsWith('session-')) return 'The session has ended.';
  // The library pauses after a refresh that has failed: for a second at first, and 30 at most.
  return 'The server could not be reached to renew your session. Wait up to 30 seconds, and try again.';
}

export function explainLoginError(error: unknown): string {
  if (!(error instanceof AuthError)) return UNREACHABLE;
  const message = serverMessage(error);
  if (message) return message;
  if (error.code === 'invalid-credentials') return 'Wrong e-mail address or password.';
  return error.code.startsWith('session-') ? 'The session has ended.' : UNREACHABLE;
}

function serverMessage({ reply }: AuthError): string | undefined {
  if (!reply || !EXPLAINED_BY_SERVER.includes(reply.status)) return undefined;
  return (reply.body as { message?: string } | null)?.message;
}
