/** What went wrong. `docs/reference.md` gives the fix for each. */
export type AuthErrorCode =
  | 'invalid-credentials'
  | 'session-expired'
  | 'session-changed'
  | 'unavailable'
  | 'bad-response'
  | 'bad-config';

/**
 * The error that this library rejects with. It never holds a token or a password.
 *
 * @example
 * if (error instanceof AuthError && error.code === 'invalid-credentials') showWrongPassword();
 */
export class AuthError extends Error {
  override readonly name = 'AuthError';
  /**
   * What the backend's `readChallenge` found in a login's reply, such as the ticket for a second
   * factor. It is not blanked out, and not enumerable, so that no logger prints it.
   */
  declare readonly challenge?: unknown;

  constructor(
    readonly code: AuthErrorCode,
    message: string,
    /** What the server answered, if it did, with tokens and passwords blanked out. */
    readonly reply?: { readonly status: number; readonly body: unknown },
  ) {
    super(message);
  }
}

/** A `fix` behind `ngDevMode &&` is left out of production bundles. */
export function badConfig(fix: string | false | null): AuthError {
  return new AuthError('bad-config', `ngx-jwt-session: ${fix || 'see a development build'}.`);
}

export function sessionChanged(): AuthError {
  return new AuthError('session-changed', 'Another login or logout has replaced this session.');
}

/** Why work from an earlier session cannot go on, given the session that there is now, if any. */
export function sessionGone(successor?: object | string): AuthError {
  return successor ? sessionChanged() : new AuthError('session-expired', 'The session has ended.');
}

/** For a promise whose failure is either expected or reported elsewhere. */
export function ignore(): undefined {
  return undefined;
}
