import type { ActiveSession, Authorization } from '../active-session';
import type { AuthReply, AuthTokens } from '../backend';
import type { LandLogin, Obtain } from '../flows/login';
import type { Environment, ServerCall, Transport } from '../ports';
import type { Session } from '../session';
import type { LogoutReason, SessionRecord } from '../tabs/record';
import type { Published } from '../tabs/shared-record';

/**
 * How a session's credentials are kept and renewed. There is a file for each kind beside this one,
 * and `choose.ts` picks one from the backend. The rest of the core asks only what a kind can do.
 */
export interface Credentials {
  /** All tabs have the same ones whatever the storage, so the record must be shared too. */
  readonly needsSharedStorage?: boolean;

  // What a record holds.

  /** What to keep of the tokens that were found in a reply. Throws `bad-response`. */
  tokensFrom(found: unknown): AuthTokens;
  toStored(record: SessionRecord): SessionRecord;
  /** Whether a session can go on from this stored record. */
  canRestore(record: SessionRecord): boolean;
  /** Whether the record has all that a request needs. */
  readonly canAuthorize: (record: SessionRecord) => boolean;

  /** What a request gets, where that is not the backend's headers for the record's tokens. */
  authorize?(env: Environment, isWrite: boolean): Authorization;

  // How long it lasts.

  /** Until when a refresh can be had. */
  renewableUntil(record: SessionRecord): number;
  /** Until when the API takes the record's headers, if that is past the access token's expiry. */
  acceptedUntil?(record: SessionRecord): number;

  // The flows. `env.tabs.lock` keeps tabs apart where a kind needs that.

  /** Sends a login, refresh or logout request, if that takes more than `env.transport`. */
  sendCall?(env: Environment, call: ServerCall): ReturnType<Transport>;
  /** Runs a login. `land` gets the tokens and begins the session. */
  login(session: Session, land: LandLogin): Promise<Published>;
  /** Runs `refresh` in one tab at a time, and tells it the highest rank that the session has. */
  takeTurn<T>(
    session: Session,
    record: SessionRecord,
    refresh: (latestRank: number) => Promise<T>,
  ): Promise<T>;
  /** Set if a tab that missed a refresh can go on without its tokens: after waiting this long. */
  readonly goOnAloneAfterMs?: number;
  /** Attached tokens raise `rev` with no lock. A refresh skips this many revisions, to still win. */
  readonly refreshLead?: number;
  /** Asks the server for a session that no record tells of, by default with a refresh. */
  findSession?(session: Session, obtain?: Obtain): Promise<void>;
  /** Ends the session at once, then tells the server. Never rejects. */
  logout(session: Session, reason: LogoutReason): Promise<void>;
  /** Deals with tokens that came, or were heard of, only after their session's logout. */
  revokeLeftOver?(env: Environment, record: SessionRecord): void;
  /** Tells the server what it could not be told before. Runs at the start, and when online. */
  catchUpWithServer?(session: Session): void;
  /** Looks at the API's reply to a request that went out with `sent`. */
  onReply?(session: Session, sent: ActiveSession, reply: AuthReply): void;
}
