import type { ActiveSession, Authorization } from '../active-session';
import type { Failure } from '../failure';
import type { RequestKind } from '../requests/request-adapter';
import type { SessionRecord, Published, LogoutReason } from '../tabs/record';
import type { MaybePromise } from '../time-limit';
import type { IssuedTokens } from '../tokens/deadlines';

/** Gets the tokens for a new session. */
export type ObtainTokens = () => Promise<IssuedTokens | Failure>;

/** Gets the tokens and begins their session. Its record goes to `discard` if it was overtaken. */
export type FinishLogin = (
  discard?: (record: SessionRecord) => Promise<unknown>,
) => Promise<Published>;

/** The steps of a session's life that differ from one mode to another. */
export interface ModeFlows {
  /** Runs a login, with whatever has to come before and after it. */
  login(finish: FinishLogin): Promise<Published>;
  /** Runs `task` in one tab at a time, and tells it the highest sequence number of the session. */
  withLock<T>(record: SessionRecord, task: (latestSequence: number) => Promise<T>): Promise<T>;
  /**
   * Ends the session at once, then tells the server. Never rejects. A logout `isAutomatic` if no
   * person has asked for it, as after idling. It may then come long after the session's last use.
   */
  logout(reason: LogoutReason, isAutomatic: boolean): Promise<void>;
  /** Deals with tokens that came, or were heard of, only after their session's logout. */
  revokeLeftOver?(record: SessionRecord): void;
  /** Makes the login request by `send`, and finds out what its reply leaves open. */
  checkLogin?(send: ObtainTokens, credentials: object): Promise<IssuedTokens | Failure>;
  /** Takes the place of `readStorage` at the start, for a mode that also has to ask the server. */
  load?(readStorage: () => MaybePromise<void>): MaybePromise<unknown>;
  /** Asks the server for a session that no record tells of. */
  findSession?(): Promise<void>;
  /** A refresh has crossed a logout, which may want to refresh with the same token. */
  onSpentAfterLogout?(spent: SessionRecord): Promise<unknown>;
  /** What a request gets, where that is not the backend's headers for the record's tokens. */
  authorize?(active: ActiveSession | undefined, request: RequestKind): Authorization | undefined;
}
