import { HttpErrorResponse } from '@angular/common/http';
import { CombinedGraphQLErrors } from '@apollo/client';
import { AuthError } from 'ngx-jwt-session';

/** Bad input, a taken address and too many attempts: the server knows best what to say. */
const EXPLAINED_BY_SERVER = [400, 409, 429];

const UNREACHABLE = 'The server could not be reached. Try again in a moment.';

/** Words for a person, for whatever a login, a request or an operation failed with. */
export function explainError(thrown: unknown): string {
  const error: unknown = thrown instanceof HttpErrorResponse ? thrown.error : thrown;
  if (CombinedGraphQLErrors.is(error)) return error.message;
  if (!(error instanceof AuthError)) return UNREACHABLE;
  const { code, reply } = error;
  if (code.startsWith('session-')) return 'The session has ended.';
  const message = (reply?.body as { message?: string } | null | undefined)?.message;
  if (reply && message && EXPLAINED_BY_SERVER.includes(reply.status)) return message;
  return code === 'invalid-credentials' ? 'Wrong e-mail address or password.' : UNREACHABLE;
}
