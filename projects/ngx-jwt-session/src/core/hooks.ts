import type { AuthEvent } from './events';
import type { Failure } from './failure';
import type { ShapedReply } from './ports';
import type { SessionId, SessionRecord } from './tabs/record';
import type { Issued } from './tokens/deadlines';

/**
 * What a feature can add to the session. A feature is a plain object with any of these.
 */
export interface SessionHooks {
  /** Runs before each use of the token, and may log out. It is on every request's path. */
  beforeUse?(now: number, isRequest: boolean): void;
  /** The state or the record has changed. The app has not heard of it yet. */
  onChange?(): void;
  onEvent?(event: AuthEvent): void;
  /** A login in this tab is about to begin the session of `record`. */
  onLogin?(record: SessionRecord, issued: Issued): void;
  /** `login()` and the guards wait for this. It never rejects. */
  whenReady?(need?: Need): Promise<unknown> | undefined;
  /**
   * Returning true keeps the tab on its live session, although `record` ends or replaces that.
   * Nothing is sent until the feature calls `state.release`.
   */
  holds?(record: SessionRecord): boolean;
  /** Has a reply to a login or refresh count as a failure, whatever tokens are in it. */
  objectTo?(call: 'login' | 'refresh', reply: ShapedReply): Objection | undefined;
  /** Another tab has told of a session that this tab's storage may not show yet. */
  onUnseenLogin?(id: SessionId): void;
  /** May add to what is known of the tokens that a login or a refresh has brought. */
  amendIssued?(issued: Issued): Issued;
  /**
   * Waits for a refresh that the feature has kept going beyond its page. Resolves with whether it
   * will keep the next one going too.
   */
  awaitCarriedRefresh?(): Promise<boolean>;
  /** For advice, and called in development mode only. */
  onFailure?(call: 'login' | 'refresh', failure: Failure): void;
}

export interface Objection {
  readonly cause: string;
  /** A request for a further step, for the app. */
  readonly challenge?: unknown;
}

/**
 * What a caller of `whenReady` cannot do without. By default a stored user will do. `answer` is the
 * server's own word on them, and `roles` is worth waiting out a short outage for.
 */
export type Need = 'answer' | 'roles';
