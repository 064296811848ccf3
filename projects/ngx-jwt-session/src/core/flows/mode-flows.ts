import type { Observable } from 'rxjs';
import type { ActiveSession, Authorization } from '../active-session';
import type { AuthReply } from '../backend';
import type { Environment } from '../environment';
import type { Mode } from '../mode';
import type { ServerCall, ShapedReply, Transport } from '../ports';
import type { StateMachine } from '../state-machine';
import type { LogoutReason, SessionRecord } from '../tabs/record';
import type { Published } from '../tabs/shared-record';
import type { LandLogin, Logins, Obtain } from './login';

/** The parts of a session that a mode's flows work with. */
export interface SessionParts {
  readonly env: Environment;
  readonly state: StateMachine;
  readonly logins: Logins;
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
  /** Ends the session at once, then tells the server. Never rejects. */
  logout(reason: LogoutReason): Promise<void>;
  /** Deals with tokens that came, or were heard of, only after their session's logout. */
  revokeLeftOver?(record: SessionRecord): void;
  /** Sends one of the library's own calls, if that takes more than the `network`. */
  sendCall?(call: ServerCall, network: Transport): Observable<ShapedReply>;
  /** Asks the server for a session that no record tells of, by default with a refresh. */
  findSession?(obtain?: Obtain): Promise<void>;
  /** Tells the server what it could not be told before. Runs at the start, and when online. */
  catchUpWithServer?(): void;
  /** What a request gets, where that is not the backend's headers for the record's tokens. */
  authorize?(isWrite: boolean): Authorization;
  /** Looks at the API's reply to a request that went out with `sent`. */
  onReply?(sent: ActiveSession, reply: AuthReply): void;
}
