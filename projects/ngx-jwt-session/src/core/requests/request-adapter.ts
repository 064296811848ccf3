import type { Observable } from 'rxjs';
import type { ActiveSession, Authorization, UserSessionId } from '../active-session';
import type { AuthError } from '../auth-error';
import type { Reply } from '../ports';
import type { MaybePromise } from '../time-limit';

/** What a request goes out with. For a visitor it is usually empty. */
export interface RequestAuth {
  readonly active?: ActiveSession;
  readonly added?: Authorization;
  /** Why a read goes out with no fresh token, and so what its rejection is reported as. */
  readonly whyNoToken?: AuthError;
}

/** `partly-run` is a rejection that came after the server may have done some of the work. */
export type Verdict = 'accepted' | 'rejected' | 'partly-run';

/**
 * Sends a request on from a later place on its way, and replays it from there. Next to the network,
 * no code of the app has touched the reply yet.
 */
export type SendOn = <T>(adapter: RequestAdapter<T>) => Observable<T>;

/** One request of any protocol. An outcome is what `dispatch` emitted or failed with. */
export interface RequestAdapter<T> {
  /** The caller's own time limit, which waiting for a token counts against. */
  readonly timeoutMs?: number;
  /** A read goes out without a token when none can be had. A write does not. */
  readonly isRead: boolean;
  /** It goes by a method such as POST, as a GraphQL query does too. */
  readonly needsCsrfToken: boolean;
  /** Whether the caller has set the token's header, so that the request is not ours to handle. */
  isLeftAlone?(tokenHeader: string): boolean;
  /** `waitedMs` is given if the request is not going out right away. */
  dispatch(auth: RequestAuth, sendOn: SendOn, waitedMs?: number): Observable<T>;
  judge(outcome: unknown, isError: boolean): Verdict;
  /** Undefined for an outcome that is no reply, such as a progress event. */
  replyOf(outcome: unknown): Reply | undefined;
  /** The error that the caller gets. With no argument, the one for `timeoutMs`. */
  toError(error?: AuthError): unknown;
}

export type RequestKind = Pick<RequestAdapter<unknown>, 'isRead' | 'needsCsrfToken'>;

/** How the interceptor, `authFetch` and the links hand their requests to the session. */
export interface Sender {
  /** Whose a request made now is: undefined for a visitor, and a promise until that is known. */
  currentUserSession(): MaybePromise<UserSessionId | undefined>;
  /** The request belongs to that user session, however late it is subscribed to or answered. */
  send<T>(
    userSessionId: MaybePromise<UserSessionId | undefined>,
    adapter: RequestAdapter<T>,
  ): Observable<T>;
}
