import { Observable, type Subscriber } from 'rxjs';
import { isSameUser, type ActiveSession } from '../active-session';
import { AuthError, sessionGone } from '../auth-error';
import type { AuthReply } from '../backend';
import type { Session } from '../session';
import { withinTime } from '../time-limit';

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
export type Owner = string | undefined;

/**
 * What is known of one request on its way. It can be watched in more than one place: where it gets
 * its token, and next to the network, where no code of the app has touched the reply yet.
 */
export interface Delivery {
  readonly session: Session;
  /** The credentials that the request last went out with. */
  sent?: ActiveSession;
  /** Why the request went out with no token, and so what a rejection is reported as. */
  excuse?: AuthError;
  wasReplayed?: boolean;
  /** The last outcome that a watcher let through. The next one need not judge it again. */
  passed?: unknown;
}

/** Whose a request made now is. It is a promise while the storage has not been read. */
export function currentOwner(session: Session): Owner | Promise<Owner> {
  const { state } = session;
  return state.status === 'restoring' && !state.active
    ? session.restored.then(() => state.active?.id)
    : state.active?.id;
}

/**
 * Sends with a fresh token; if that is rejected, refreshes and replays once. The request belongs
 * to its `owner`, however late it is subscribed to or answered.
 */
export function send<T>(
  session: Session,
  owner: Owner | Promise<Owner>,
  exchange: Exchange<T>,
): Observable<T> {
  return new Observable((caller) => new Watcher({ session }, exchange, caller).begin(owner));
}

/** Sends on a request that `send` has given its token, and replays it from this place. */
export function sendOn<T>(delivery: Delivery, exchange: Exchange<T>): Observable<T> {
  return new Observable((caller) => new Watcher(delivery, exchange, caller).dispatch());
}

/** Takes one request from one place to the server, and back to its caller. */
class Watcher<T> {
  readonly #delivery: Delivery;
  readonly #exchange: Exchange<T>;
  readonly #caller: Subscriber<T>;
  readonly #startedAt: number;
  #hasWaited = false;

  constructor(delivery: Delivery, exchange: Exchange<T>, caller: Subscriber<T>) {
    this.#delivery = delivery;
    this.#exchange = exchange;
    this.#caller = caller;
    this.#startedAt = exchange.timeoutMs ? delivery.session.env.clock.now() : 0;
  }

  begin(owner: Owner | Promise<Owner>): void {
    if (typeof owner === 'object') return this.#waitFor(owner, (id) => this.begin(id));
    const { session } = this.#delivery;
    const { active } = session.state;
    if (!owner || (active && this.#exchange.isLeftAlone?.(active))) return this.dispatch();
    const usable = session.usable();
    if (usable?.id !== owner) return this.#acquire(owner);
    this.#delivery.sent = usable;
    this.dispatch();
  }

  dispatch(): void {
    const delivery = this.#delivery;
    const caller = this.#caller;
    const waitedMs = this.#hasWaited ? this.#elapsedMs() : undefined;
    let isTakenOver = false;
    const passes = (outcome: unknown, isError: boolean): boolean =>
      !(isTakenOver ||= this.#takeOver(outcome, isError));
    caller.add(
      this.#exchange.dispatch(delivery.sent, delivery, waitedMs).subscribe({
        next: (value) => passes(value, false) && caller.next(value),
        error: (error: unknown) => passes(error, true) && caller.error(error),
        complete: () => isTakenOver || caller.complete(),
      }),
    );
  }

  /** Dispatches once there is a token other than the `rejected` one. */
  #acquire(owner: string, rejected?: ActiveSession): void {
    const delivery = this.#delivery;
    const { state } = delivery.session;
    const acquired = delivery.session.acquire(owner, rejected).catch((error: AuthError) => error);
    this.#waitFor(acquired, (result) => {
      // Promises settle in turn, and the caller ahead in line may have logged out.
      const isGone = !(result instanceof Error) && state.active?.id !== owner;
      const outcome = isGone ? sessionGone(state.active) : result;
      if (outcome instanceof Error) {
        const mayGoBare = !rejected && outcome.code !== 'session-changed';
        if (!mayGoBare || !this.#exchange.isRead()) return this.#fail(outcome);
        delivery.excuse = outcome;
      } else {
        delivery.sent = outcome;
        delivery.wasReplayed = !!rejected;
      }
      return this.dispatch();
    });
  }

  #waitFor<V>(pending: Promise<V>, proceed: (value: V) => unknown): void {
    const { timeoutMs } = this.#exchange;
    const { clock } = this.#delivery.session.env;
    const caller = this.#caller;
    this.#hasWaited = true;
    (timeoutMs ? withinTime(clock, timeoutMs - this.#elapsedMs(), '', pending) : pending)
      .then(
        (value) => caller.closed || proceed(value),
        () => caller.error(this.#exchange.toError()),
      )
      .catch((error: unknown) => caller.error(error));
  }

  #elapsedMs(): number {
    return this.#delivery.session.env.clock.now() - this.#startedAt;
  }

  /** Returns true if the caller gets something else in place of this outcome. */
  #takeOver(outcome: unknown, isError: boolean): boolean {
    const delivery = this.#delivery;
    const { session, sent, excuse } = delivery;
    const { active } = session.state;
    if (sent && active && sent !== active && !isSameUser(sent, active)) {
      return this.#fail(sessionGone(active));
    }
    if (outcome === delivery.passed || !(sent || excuse)) return false;
    const verdict = this.#exchange.judge(outcome, isError);
    const { onReply } = session.env.credentials;
    const reply = sent && onReply && this.#exchange.replyOf(outcome);
    if (reply) onReply(session, sent, reply);
    const mayAct = !delivery.wasReplayed;
    if (verdict === 'partly-run' && mayAct && sent === active) session.refreshBehind();
    if (verdict !== 'rejected' || !mayAct) {
      delivery.passed = outcome;
      return false;
    }
    if (!sent) return this.#fail(excuse!);
    session.env.log?.('the API rejected the access token');
    this.#acquire(sent.id, sent);
    return true;
  }

  #fail(error: AuthError): true {
    const { code, message, reply } = error;
    const isOver = code === 'session-expired' || code === 'session-changed';
    const reported = isOver ? error : new AuthError('unavailable', message, reply);
    this.#caller.error(this.#exchange.toError(reported));
    return true;
  }
}
