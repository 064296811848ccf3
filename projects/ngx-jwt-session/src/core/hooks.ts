import type { AuthEvent } from './state-machine';

/**
 * What a feature can add to the session. A feature is a plain object with any of these, and the
 * session calls every feature that has the hook, so their order does not matter. A feature acts
 * through the session's methods, and never writes to its fields.
 */
export interface SessionHooks {
  /** Runs before each use of the token, and may log out. It is on every request's path. */
  beforeUse?(now: number): void;
  /** The state or the record has changed. The app has not heard of it yet. */
  onChange?(): void;
  onEvent?(event: AuthEvent): void;
}
