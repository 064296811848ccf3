import type { AuthError } from './auth-error';
import type { InterceptedReply } from './ports';

/** Why one of the library's own calls has brought nothing. */
export interface Failure {
  readonly error: AuthError;
  /** How long the server asked to be left alone. */
  readonly retryAfterMs?: number;
  /** The server answered, but with no tokens, no refusal and no sign of trouble that will pass. */
  readonly isUnclear?: boolean;
  /** The reply was a success that merely had no access token in it. */
  readonly isTokenless?: boolean;
  readonly reply?: InterceptedReply;
}
