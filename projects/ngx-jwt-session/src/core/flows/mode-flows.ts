import type { ActiveSession, Authorization } from '../active-session';
import type { Environment } from '../environment';
import type { Failure } from '../failure';
import type { Mode } from '../mode';
import type { StateMachine } from '../state-machine';
import type { LogoutReason, SessionRecord } from '../tabs/record';
import type { Published } from '../tabs/shared-record';
import type { Soon } from '../time-limit';
import type { Issued } from '../tokens/deadlines';
import type { UserSource } from '../user-source';
import type { Passes, RequestKind } from './exchange';
import type { LandLogin, Logins, Obtain } from './login';

/** The parts of a session that a mode's flows work with. */
export interface SessionParts {
  readonly env: Environment;
  readonly state: StateMachine;
  readonly logins: Logins;
  /** A feature may replace it until the session starts. */
  readonly user: UserSource;
  passes: Passes;
  /** Resolves when the status leaves `restoring`. */
  readonly restored: Promise<void>;
}

/** A mode, and a way to make its flows for a session. */
export interface ModeSetup {
  readonly mode: Mode;
  flows(parts: SessionParts): ModeFlows;
}

/** The steps of a session's life that differ from one mode to another. */
export interface ModeFlows {
  /** Runs a login. `land` gets the tokens and begins the session. */
  login(land: LandLogin): Promise<Published>;
  /** Runs `task` in one tab at a time, and tells it the highest rank that the session has. */
  takeTurn<T>(record: SessionRecord, task: (latestRank: number) => Promise<T>): Promise<T>;
  /**
   * Ends the session at once, then tells the server. Never rejects. A logout `isOverdue` if nobody is
   * asking for it just now, so that it may come long after the session's last use.
   */
  logout(reason: LogoutReason, isOverdue: boolean): Promise<void>;
  /** Deals with tokens that came, or were heard of, only after their session's logout. */
  revokeLeftOver?(record: SessionRecord): void;
  /** Makes the login request by `send`, and finds out what its reply leaves open. */
  checkLogin?(send: Obtain, credentials: object): Promise<Issued | Failure>;
  /** Takes the place of `readStorage` at the start, for a mode that also has to ask the server. */
  load?(readStorage: () => Soon<void>): Soon<unknown>;
  /** Asks the server for a session that no record tells of. */
  findSession?(): Promise<void>;
  /** A refresh has crossed a logout, which may want to refresh with the same token. */
  onSpentAfterLogout?(spent: SessionRecord): Promise<unknown>;
  /** What a request gets, where that is not the backend's headers for the record's tokens. */
  authorize?(active: ActiveSession | undefined, request: RequestKind): Authorization | undefined;
}
