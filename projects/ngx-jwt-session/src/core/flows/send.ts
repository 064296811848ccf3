import { Observable } from 'rxjs';
import type { ActiveSession, Authorization, OwnerId } from '../active-session';
import type { AuthError } from '../auth-error';
import type { AuthReply } from '../backend';
import type { Probe } from '../hooks';
import type { Session } from '../session';
import { Watcher } from './watcher';

/** `partly-run` is a rejection that came after the server may have done some of the work. */
export type Verdict = 'accepted' | 'rejected' | 'partly-run';

/** One request of any protocol. An outcome is what `dispatch` emitted or failed with. */
export interface Exchange<T> {
  /** The caller's own time limit, which waiting for a token counts against. */
  readonly timeoutMs?: number;
  /** A read goes out without a token when none can be had. A write does not. */
  isRead(): boolean;
  /** Whether the caller has set the token's header, so that the request is not ours to handle. */
  isLeftAlone?(active: ActiveSession): boolean;
  /** `waitedMs` is given if the request is not going out right away. */
  dispatch(active: ActiveSession | undefined, delivery: Delivery, waitedMs?: number): Observable<T>;
  judge(outcome: unknown, isError: boolean): Verdict;
  /** Undefined for an outcome that is no reply, such as a progress event. */
  replyOf(outcome: unknown): AuthReply | undefined;
  /** The error that the caller gets. With no argument, the one for `timeoutMs`. */
  toError(error?: AuthError): unknown;
}

/** The id of the session that a request belongs to. Undefined for a visitor's request. */
export type Owner = OwnerId | undefined;

/**
 * What is known of one request on its way. It can be watched in more than one place: where it gets
 * its token, and next to the network, where no code of the app has touched the reply yet.
 */
export interface Delivery {
  readonly session: Session;
  readonly probe?: Probe;
  /** The credentials that the request last went out with. */
  sent?: ActiveSession;
  /** Why the request went out with no fresh token, and so what a rejection is reported as. */
  whyNoToken?: AuthError;
  /** It has had its replay, or is to have none. So a rejection goes to the caller. */
  isFinal?: boolean;
  /** The last outcome that a watcher let through. The next one need not judge it again. */
  lastJudged?: unknown;
  /** What `sendOn` has returned. If nothing has wrapped that, one watcher is enough. */
  innerStream?: Observable<unknown>;
}

/** Whose a request made now is. It is a promise while the storage has not been read. */
export function currentOwner(
  session: Session,
  probe = session.features.probe,
): Owner | Promise<Owner> {
  const { state } = session;
  if (probe?.sendAs) return probe.sendAs.ownerId;
  return state.status === 'restoring' && !state.active
    ? session.restored.then(() => state.active?.ownerId)
    : state.active?.ownerId;
}

/**
 * Sends with a fresh token; if that is rejected, refreshes and replays once. The request belongs
 * to its `owner`, however late it is subscribed to or answered.
 */
export function send<T>(
  session: Session,
  owner: Owner | Promise<Owner>,
  exchange: Exchange<T>,
  probe = session.features.probe,
): Observable<T> {
  probe?.onSend();
  return new Observable((caller) => new Watcher({ session, probe }, exchange, caller).begin(owner));
}

/** Sends on a request that `send` has given its token, and replays it from this place. */
export function sendOn<T>(delivery: Delivery, exchange: Exchange<T>): Observable<T> {
  const innerStream = new Observable<T>((caller) => new Watcher(delivery, exchange, caller).goOn());
  delivery.innerStream = innerStream;
  return innerStream;
}

/** `isWrite` goes by the HTTP method, so it is true of a GraphQL query too. */
export function authorizationOf(
  session: Session,
  active: ActiveSession,
  isWrite: boolean,
): Authorization {
  return session.flows.authorize?.(isWrite) ?? active;
}
