import { Observable, type Subscriber } from 'rxjs';
import { AuthError, ignore, sessionGone } from '../auth-error';
import { isPending, withinTime, type Soon } from '../time-limit';
import { isSameUser } from '../user-source';
import type { Exchange, Owner, Pass } from './exchange';
import type { SessionParts } from './mode-flows';

/** A place from which the request is sent, and whoever waits for its outcome there. */
interface Place<T> {
  readonly exchange: Exchange<T>;
  readonly caller: Subscriber<T>;
  readonly startedAt: number;
}

/**
 * One request: get a fresh token, send, and if that token is rejected, refresh and replay once.
 * The methods are in that order.
 *
 * An exchange may have the request watched at a second place, through `sendOn`. The place that sees
 * a rejection first makes the replay, and the other one then only passes the outcome along.
 */
export class RequestWithOneReplay {
  readonly #session: SessionParts;
  #pass: Pass = {};
  #mayReplay = true;

  constructor(session: SessionParts) {
    this.#session = session;
  }

  begin<T>(owner: Soon<Owner>, exchange: Exchange<T>, caller: Subscriber<T>): void {
    const place = this.#placeFor(exchange, caller);
    if (isPending(owner)) this.#wait(place, owner, (known) => this.#authorize(place, known, true));
    else this.#authorize(place, owner, false);
  }

  /** With a fresh token at hand, this sends synchronously. */
  #authorize<T>(place: Place<T>, owner: Owner, hasWaited: boolean): void {
    const { exchange } = place;
    const session = this.#session;
    if (exchange.isLeftAlone?.(session.state.active?.tokenHeader ?? 'Authorization')) {
      return this.#send(place, hasWaited);
    }
    const pass = session.passes.first(owner, exchange);
    if (isPending(pass)) return this.#sendWith(place, pass);
    this.#pass = pass;
    this.#send(place, hasWaited);
  }

  #send<T>(place: Place<T>, hasWaited: boolean): void {
    const { exchange, caller } = place;
    let sentOn: Observable<unknown> | undefined;
    const outcomes = exchange.dispatch(
      this.#pass,
      (later) => (sentOn = this.#sendOn(later)),
      hasWaited ? this.#elapsedMs(place) : undefined,
    );
    // If nothing stands between the two places, it is enough to watch at the second.
    if (outcomes === sentOn) return void outcomes.subscribe(caller);
    let isTakenOver = false;
    const goesToCaller = (outcome: unknown, isError: boolean): boolean =>
      !(isTakenOver ||= this.#takeOver(place, outcome, isError));
    caller.add(
      outcomes.subscribe({
        next: (value) => goesToCaller(value, false) && caller.next(value),
        error: (error: unknown) => goesToCaller(error, true) && caller.error(error),
        complete: () => isTakenOver || caller.complete(),
      }),
    );
  }

  #sendOn<T>(exchange: Exchange<T>): Observable<T> {
    return new Observable((caller) => {
      const place = this.#placeFor(exchange, caller);
      // The app's interceptors may have delayed the request, and a cookie would be the next user's.
      const { active } = this.#pass;
      if (active && this.#session.state.name === 'held') {
        this.#authorize(place, active.ownerId, false);
      } else if (!this.#failIfUserChanged(place)) this.#send(place, false);
    });
  }

  /** Returns true if the caller gets something else in place of this outcome, or gets it later. */
  #takeOver<T>(place: Place<T>, outcome: unknown, isError: boolean): boolean {
    const { passes } = this.#session;
    const { exchange } = place;
    const pass = this.#pass;
    const { added, whyNoToken } = pass;
    if (this.#failIfUserChanged(place)) return true;
    if (!added && !whyNoToken) return false;

    const verdict = exchange.judge(outcome, isError);
    passes.onReply?.(pass, exchange.replyOf(outcome));
    if (verdict === 'accepted' || !this.#mayReplay) return false;
    if (verdict === 'partly-run') {
      // It is not replayed, but the next request should have a good token.
      passes.afterRejection(pass, exchange).catch(ignore);
      return false;
    }
    if (whyNoToken) this.#fail(place, whyNoToken);
    else this.#replay(place, outcome, isError);
    return true;
  }

  #replay<T>(place: Place<T>, rejection: unknown, isError: boolean): void {
    const { exchange, caller } = place;
    const { env, passes } = this.#session;
    env.log?.rejected();
    const pass = passes
      .afterRejection(this.#pass, exchange, exchange.replyOf(rejection))
      .then((next) => {
        this.#mayReplay = false;
        return next;
      });
    this.#sendWith(place, pass, () => {
      if (isError) return caller.error(rejection);
      caller.next(rejection as T);
      caller.complete();
    });
  }

  #sendWith<T>(place: Place<T>, pending: Promise<Pass | undefined>, giveUp?: () => void): void {
    const { state } = this.#session;
    this.#wait(place, pending, (pass) => {
      if (!pass) return giveUp!();
      // Promises settle in turn, and the caller ahead in line may have logged out.
      if (pass.active && pass.active.ownerId !== state.active?.ownerId) {
        throw sessionGone(state.active);
      }
      this.#pass = pass;
      this.#send(place, true);
    });
  }

  /** Waits within the caller's own time limit. */
  #wait<T, V>(place: Place<T>, pending: Promise<V>, proceed: (value: V) => void): void {
    const { exchange, caller } = place;
    const { timeoutMs } = exchange;
    const done = pending
      .then((value) => caller.closed || proceed(value))
      .catch((error: unknown) => this.#fail(place, error));
    if (!timeoutMs) return;
    withinTime(this.#session.env.clock, timeoutMs - this.#elapsedMs(place), '', done).catch(() =>
      caller.error(exchange.toError()),
    );
  }

  #placeFor<T>(exchange: Exchange<T>, caller: Subscriber<T>): Place<T> {
    return { exchange, caller, startedAt: exchange.timeoutMs ? this.#session.env.clock.now() : 0 };
  }

  #elapsedMs<T>({ startedAt }: Place<T>): number {
    return this.#session.env.clock.now() - startedAt;
  }

  #failIfUserChanged<T>(place: Place<T>): boolean {
    const { state, user } = this.#session;
    const sent = this.#pass.active;
    const hasChanged = !!sent && !!state.active && !isSameUser(user, sent, state.active);
    if (hasChanged) this.#fail(place, sessionGone(state.active));
    return hasChanged;
  }

  /** To a caller, a refresh that failed for any reason but the session's end is an outage. */
  #fail<T>({ exchange, caller }: Place<T>, error: unknown): void {
    if (!(error instanceof AuthError)) return caller.error(error);
    const { code, message, reply } = error;
    const isOver = code === 'session-expired' || code === 'session-changed';
    caller.error(exchange.toError(isOver ? error : new AuthError('unavailable', message, reply)));
  }
}
