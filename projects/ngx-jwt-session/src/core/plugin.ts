import type { HttpEvent, HttpHandlerFn, HttpRequest } from '@angular/common/http';
import type { Observable } from 'rxjs';
import type { AuthError } from './auth-error';
import type { Failure } from './failure';
import type { ModeFlows } from './flows/mode-flows';
import type { Reply, ServerCall, SendCall, InterceptedReply, CallName } from './ports';
import type { RequestAuth, RequestKind, Sender } from './requests/request-adapter';
import type { SessionRecord, SessionId } from './tabs/record';
import type { IssuedTokens } from './tokens/deadlines';
import type { UserSource } from './user-source';

/**
 * The main way to extend the session. Each mode and each feature is a plain object with any of these
 * parts, and `combinePlugins` puts them together once, while the session is built.
 */
export interface SessionPlugin {
  // Listeners. Every plugin's is called.

  /** Runs before each use of the token, and may log out. It is on every request's path. */
  beforeUse?(now: number, isRequest: boolean): void;
  /** The state or the record has changed. The app has not heard of it yet. */
  onChange?(): void;
  /** A login in this tab is about to begin the session of `record`. */
  onLogin?(record: SessionRecord, issued: IssuedTokens): void;
  /** Another tab has told of a session that this tab's storage may not show yet. */
  onUnseenLogin?(id: SessionId): void;
  /** The API has answered one of the app's requests, which went with `auth`. */
  onApiReply?(auth: RequestAuth, reply: Reply): void;
  /** A login or a refresh has brought no tokens. It is called in development mode only. */
  onFailure?(call: 'login' | 'refresh', failure: Failure): void;

  // Waits. The session goes on when every plugin's promise has resolved.

  /** `login()` and the guards wait for this. It never rejects. */
  whenReady?(need?: Need): Promise<unknown> | undefined;
  /**
   * A request that has its token waits for each plugin's in turn, and fails unsent if one rejects.
   */
  beforeRequest?(request: RequestKind, auth: RequestAuth): Promise<unknown> | undefined;

  // Questions. The first plugin that says yes, or gives an answer, decides.

  /**
   * Whether an API reply may mean that the credentials are no good, beyond what the backend says.
   */
  isRejected?(reply: Reply): boolean;
  /** Deals with a rejected request. With no answer, the session refreshes and replays. */
  afterRejection?(
    auth: RequestAuth,
    request: RequestKind,
    rejection?: Reply,
  ): Promise<Recovery | undefined>;
  /**
   * Returning true keeps the tab on its live session, although `record` ends or replaces that.
   * Nothing is sent until the plugin calls `state.release`.
   */
  holds?(record: SessionRecord): boolean;

  // Wrappers. A later plugin's wraps an earlier one's.

  /** May add to what is known of the tokens from a login, a refresh or `updateTokens`. */
  extendTokens?(issued: IssuedTokens): IssuedTokens;
  /** Wraps each of the library's own calls, ahead of the app's interceptors. */
  aroundCall?(call: ServerCall, next: SendCall): Observable<InterceptedReply>;
  /** Wraps the way in which the interceptor, `authFetch` and the links hand over requests. */
  aroundRequests?(next: Sender): Sender;
  /**
   * Wraps each sending of an API request or of the library's own `call`, after the interceptors.
   */
  aroundSend?(
    request: HttpRequest<unknown>,
    next: HttpHandlerFn,
    call?: ServerCall,
  ): Observable<HttpEvent<unknown>>;
  /** The same for `authFetch`. */
  aroundFetch?(request: Request, next: Fetch): Promise<Response>;

  // Parts of which a session has one. The last plugin that has it provides it.

  /** How to log in, lock and log out. Every mode has this. */
  readonly flows?: ModeFlows;
  /** Who is signed in. Default: what the token's claims say. */
  readonly user?: UserSource;
  readonly prompt?: Prompt;
  readonly worker?: RefreshCarrier;
  readonly log?: Log;
}

/**
 * What a caller of `whenReady` cannot do without. By default a stored user will do. `answer` is the
 * server's own word on them, and `roles` is worth waiting out a short outage for.
 */
export type Need = 'answer' | 'roles';

/** Send the request again with no refresh, or give its caller the rejection. */
export type Recovery = 'replay' | 'give-up';

export type Fetch = (request: Request) => Promise<Response>;

/** The app's dialog for signing in again. */
export interface Prompt {
  /** Opens it, and resolves with whether the same user has signed in. */
  request(): Promise<boolean>;
  cancel(): void;
  /** A login has come, and is about to be shown. */
  onLoginChecked(isSameUser: boolean): void;
}

/** Sends refreshes in place of the page, and keeps them going after it has gone. */
export interface RefreshCarrier {
  /** Takes the place of the network for the library's own calls, inside every `aroundSend`. */
  send(
    request: HttpRequest<unknown>,
    network: HttpHandlerFn,
    call: ServerCall,
  ): Observable<HttpEvent<unknown>>;
  /** Waits for a refresh that is under way. Resolves with whether it can send the next one. */
  whenIdle(): Promise<boolean>;
  /** Whether it has kept the reply to a refresh of `record`, which the next refresh will get. */
  hasReplyFor(record: SessionRecord): Promise<boolean>;
}

/** What `withDebugLogging` puts into words. */
export interface Log {
  called(call: CallName, reply: Reply): void;
  paused(error: AuthError, lengthMs: number): void;
  waitsForTab(): void;
  rejected(): void;
  withheld(url: string): void;
  storageFailed(): void;
}
