import type { ActiveSession } from './active-session';
import type { AuthReply } from './backend';
import type { AuthEvent } from './events';
import type { CallName } from './ports';
import type { SessionRecord } from './tabs/record';
import type { Issued } from './tokens/deadlines';

/**
 * What a feature can add to the session. A feature is a plain object with any of these. It acts
 * through the session's methods, and never writes to its fields.
 *
 * Where a hook asks a question, the first answer counts. Only one feature answers each question,
 * so the order in which an app lists them does not matter.
 */
export interface SessionHooks {
  /** Runs before each use of the token, and may log out. It is on every request's path. */
  beforeUse?(now: number): void;
  /** The state or the record has changed. The app has not heard of it yet. */
  onChange?(): void;
  onEvent?(event: AuthEvent): void;
  /** A login in this tab is about to begin the session of `record`. */
  onLogin?(record: SessionRecord, reply: AuthReply | undefined): void;
  /** The storage holds no session. The status stays `restoring` until this has looked elsewhere. */
  findSession?(): Promise<unknown> | undefined;
  /** `login()` and the guards wait for this. It never rejects. */
  whenReady?(): Promise<unknown> | undefined;
  /** Who the user is, as far as the feature knows better than the token's claims. */
  profileOf?(active: ActiveSession): Partial<Profile> | undefined;
  /** Loads the user anew. */
  reloadUser?(): Promise<void> | undefined;
  /**
   * The API has rejected a token that cannot be refreshed. That would end the session, unless this
   * returns a promise. The feature then decides, and has done so when the promise resolves.
   */
  verifyRejection?(): Promise<unknown> | undefined;
  /**
   * Returning true keeps the tab on its live session, although `record` ends or replaces that.
   * Nothing is sent until the feature calls `state.release`.
   */
  holds?(record: SessionRecord): boolean;
  /** The id of the user of a session that is not shown yet, as `profileOf` will give it. */
  identify?(record: SessionRecord): Promise<string | undefined> | undefined;
  /** May add to what is known of the tokens that a login or a refresh has brought. */
  amendIssued?(issued: Issued): Issued;
  /**
   * Waits for a refresh that the feature has kept going beyond its page. Resolves with whether it
   * will keep the next one going too.
   */
  awaitCarriedRefresh?(): Promise<boolean>;
  /** A login or refresh was answered with a success, but no token was found in that. */
  onTokenlessReply?(call: CallName, reply: AuthReply): void;
}

/** `none` also where no feature loads a user. */
export type UserStatus = 'none' | 'loading' | 'loaded' | 'failed';

export interface Profile {
  /** As JSON, so that ids of any type can be compared. */
  readonly userId?: string;
  readonly roles: readonly string[];
  readonly user?: unknown;
  readonly userStatus?: UserStatus;
}

/** A request that a feature makes to learn who is signed in. The app's own code may build it. */
export interface Probe {
  /** Credentials to send it with, in place of the session's. It is then never replayed. */
  readonly sendAs?: ActiveSession;
  /** Hears that the request has come by, and then of each reply. */
  onSend(): void;
  onReply(reply: AuthReply, how: { isRejected: boolean; isFinal: boolean }): void;
  /** Hears that the request has failed because no token could be had for it. */
  onNoToken(): void;
}
