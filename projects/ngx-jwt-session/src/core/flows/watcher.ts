import type { Subscriber } from 'rxjs';
import { canRefresh, type ActiveSession, type OwnerId } from '../active-session';
import { AuthError, ignore, sessionGone } from '../auth-error';
import { withinTime } from '../time-limit';
import type { Delivery, Exchange, Owner } from './send';

/** Takes one request from one place to the server, and back to its caller. */
export class Watcher<T> {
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
    const { session, probe } = this.#delivery;
    const { active } = session.state;
    if (probe?.sendAs) {
      this.#delivery.sent = probe.sendAs;
      return this.#dispatch();
    }
    if (!owner || (active && this.#exchange.isLeftAlone?.(active))) return this.#dispatch();
    const usable = session.usable();
    if (usable?.ownerId !== owner) return this.#acquire(owner);
    this.#delivery.sent = usable;
    this.#dispatch();
  }

  /** The app's interceptors may have held the request, and a cookie would be the next user's. */
  goOn(): void {
    if (!this.#failIfUserChanged()) this.#dispatch();
  }

  #dispatch(): void {
    const delivery = this.#delivery;
    const caller = this.#caller;
    const waitedMs = this.#hasWaited ? this.#elapsedMs() : undefined;
    const outcomes = this.#exchange.dispatch(delivery.sent, delivery, waitedMs);
    if (outcomes === delivery.innerStream) return void outcomes.subscribe(caller);
    let isTakenOver = false;
    const passes = (outcome: unknown, isError: boolean): boolean =>
      !(isTakenOver ||= this.#takeOver(outcome, isError));
    caller.add(
      outcomes.subscribe({
        next: (value) => passes(value, false) && caller.next(value),
        error: (error: unknown) => passes(error, true) && caller.error(error),
        complete: () => isTakenOver || caller.complete(),
      }),
    );
  }

  /** Dispatches once there is a token other than the `rejected` one, or else calls `giveUp`. */
  #acquire(owner: OwnerId, rejected?: ActiveSession, giveUp?: () => void): void {
    const delivery = this.#delivery;
    const { state } = delivery.session;
    const acquired = delivery.session.acquire(owner, rejected).catch((error: AuthError) => error);
    this.#waitFor(acquired, (result) => {
      // Promises settle in turn, and the caller ahead in line may have logged out.
      const isGone = !(result instanceof Error) && state.active?.ownerId !== owner;
      const outcome = isGone ? sessionGone(state.active) : result;
      if (outcome === rejected) return giveUp?.();
      if (outcome instanceof Error) {
        // With no token, a probe would only learn that nobody is signed in.
        const mayGoBare = !rejected && !delivery.probe && outcome.code !== 'session-changed';
        if (!mayGoBare || !this.#exchange.isRead()) return this.#fail(outcome);
        delivery.whyNoToken = outcome;
        // Cookies go along in any case, and a server may turn them down without their CSRF header.
        if (delivery.session.flows.authorize) delivery.sent = state.active;
      } else {
        delivery.sent = outcome;
        delivery.isFinal = !!rejected;
      }
      return this.#dispatch();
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

  /** Returns true if the caller gets something else in place of this outcome, or gets it later. */
  #takeOver(outcome: unknown, isError: boolean): boolean {
    const delivery = this.#delivery;
    const exchange = this.#exchange;
    const { session, sent, whyNoToken, probe } = delivery;
    const { env } = session;
    if (this.#failIfUserChanged()) return true;
    if (outcome === delivery.lastJudged || !(sent || whyNoToken)) return false;

    const verdict = exchange.judge(outcome, isError);
    // A probe's feature decides by itself what a rejection means where there is no refresh.
    const isFinal = delivery.isFinal || (probe && (probe.sendAs || !canRefresh(env, sent)));
    const reply = sent && (probe || session.flows.onReply) && exchange.replyOf(outcome);
    if (reply) {
      session.flows.onReply?.(sent, reply);
      probe?.onReply(reply, { isRejected: verdict === 'rejected', isFinal: !!isFinal });
    }
    if (verdict === 'partly-run' && !isFinal && sent)
      session.acquire(sent.ownerId, sent).catch(ignore);
    if (verdict !== 'rejected' || isFinal) {
      delivery.lastJudged = outcome;
      return false;
    }
    if (whyNoToken || !sent) return this.#fail(whyNoToken!);
    env.log?.('the API rejected the access token');
    this.#acquire(sent.ownerId, sent, () => {
      delivery.isFinal = true;
      if (isError) return this.#caller.error(outcome);
      this.#caller.next(outcome as T);
      this.#caller.complete();
    });
    return true;
  }

  #failIfUserChanged(): boolean {
    const { session, sent, probe } = this.#delivery;
    const { active } = session.state;
    if (!sent || !active || sent === active || probe?.sendAs) return false;
    return !session.features.isSameUser(sent, active) && this.#fail(sessionGone(active));
  }

  #fail(error: AuthError): true {
    const { code, message, reply } = error;
    const isOver = code === 'session-expired' || code === 'session-changed';
    const reported = isOver ? error : new AuthError('unavailable', message, reply);
    this.#delivery.probe?.onNoToken();
    this.#caller.error(this.#exchange.toError(reported));
    return true;
  }
}
