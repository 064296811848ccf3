import { from, Observable, switchMap, type Subscriber } from 'rxjs';
import { isSameUser, type ActiveSession } from './active-session';
import { AuthError, sessionGone } from './auth-error';
import type { AuthReply } from './backend';
import type { Session } from './session';

/** `partly-run` is a rejection that came after the server may have done some of the work. */
export type Verdict = 'accepted' | 'rejected' | 'partly-run';

/** One request of any protocol. An outcome is what `dispatch` emitted or failed with. */
export interface Exchange<T> {
  /** A read goes out without a token when none can be had. A write does not. */
  isRead(): boolean;
  dispatch(active: ActiveSession | undefined): Observable<T>;
  judge(outcome: unknown, isError: boolean): Verdict;
  /** Undefined for an outcome that is no reply, such as a progress event. */
  replyOf(outcome: unknown): AuthReply | undefined;
  /** The error that the caller gets. */
  toError(error: AuthError): unknown;
}

/** Whether it is not yet known whose a request would be, so that it has to wait. */
export function isOwnerUnknown({ state }: Session): boolean {
  return state.status === 'restoring' && !state.active;
}

export function afterRestore<T>(session: Session, proceed: () => Observable<T>): Observable<T> {
  return from(session.restored).pipe(switchMap(proceed));
}

/**
 * Sends with a fresh token; if that is rejected, refreshes and replays once. The request belongs
 * to the session `id`, or to nobody, however late it is subscribed to or answered.
 */
export function send<T>(
  session: Session,
  id: string | undefined,
  exchange: Exchange<T>,
): Observable<T> {
  return new Observable<T>((subscriber) => {
    const delivery = new Delivery(session, exchange, subscriber);
    const active = id ? session.usable() : undefined;
    if (active?.record.id === id) delivery.attempt(active);
    else delivery.acquire(id!);
  });
}

class Delivery<T> {
  readonly #session: Session;
  readonly #exchange: Exchange<T>;
  readonly #caller: Subscriber<T>;

  constructor(session: Session, exchange: Exchange<T>, caller: Subscriber<T>) {
    this.#session = session;
    this.#exchange = exchange;
    this.#caller = caller;
  }

  acquire(id: string, rejected?: ActiveSession): void {
    const { state } = this.#session;
    this.#session
      .acquire(id, rejected)
      .then((active) => {
        // Promises settle in turn, and the caller ahead in line may have logged out.
        if (state.active?.record.id !== id) throw sessionGone(state.active);
        return active;
      })
      .then(
        (active) => this.attempt(active, !!rejected),
        (error: AuthError) => {
          const mayGoBare = !rejected && error.code !== 'session-changed';
          if (mayGoBare && this.#exchange.isRead()) this.attempt(undefined, true, error);
          else this.#fail(error);
        },
      )
      .catch((error: unknown) => this.#caller.error(error));
  }

  /** `excuse` is why the request has no token, and what a rejection is reported as. */
  attempt(active: ActiveSession | undefined, isLast = false, excuse?: AuthError): void {
    const caller = this.#caller;
    if (caller.closed) return;
    let isTakenOver = false;
    const passes = (outcome: unknown, isError: boolean): boolean =>
      !(isTakenOver ||= this.#takeOver(outcome, isError, active, isLast, excuse));
    caller.add(
      this.#exchange.dispatch(active).subscribe({
        next: (value) => passes(value, false) && caller.next(value),
        error: (error: unknown) => passes(error, true) && caller.error(error),
        complete: () => isTakenOver || caller.complete(),
      }),
    );
  }

  /** Returns true if the caller gets something else in place of this outcome. */
  #takeOver(
    outcome: unknown,
    isError: boolean,
    sent: ActiveSession | undefined,
    isLast: boolean,
    excuse?: AuthError,
  ): boolean {
    const session = this.#session;
    const { active } = session.state;
    if (sent && active && sent !== active && !isSameUser(sent, active)) {
      return this.#fail(sessionGone(active));
    }
    const verdict = this.#exchange.judge(outcome, isError);
    if (!sent) return !!excuse && verdict === 'rejected' && this.#fail(excuse);
    if (session.env.backend.readAttachedTokens) {
      const reply = this.#exchange.replyOf(outcome);
      if (reply) session.adoptAttachedTokens(reply, sent);
    }
    if (verdict === 'accepted' || isLast) return false;
    session.env.log?.('the API rejected the access token');
    if (verdict === 'rejected') this.acquire(sent.record.id, sent);
    else if (sent === session.state.active) session.renewBehind();
    return verdict === 'rejected';
  }

  #fail(error: AuthError): true {
    const { code, message, reply } = error;
    const isOver = code === 'session-expired' || code === 'session-changed';
    const reported = isOver ? error : new AuthError('unavailable', message, reply);
    this.#caller.error(this.#exchange.toError(reported));
    return true;
  }
}
