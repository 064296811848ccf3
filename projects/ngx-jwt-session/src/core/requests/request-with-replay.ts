import { Observable, type Subscriber } from 'rxjs';
import type { UserSessionId } from '../active-session';
import { AuthError, ignore, sessionGone } from '../auth-error';
import type { SessionCore } from '../session-core';
import { isPending, withinTime, type MaybePromise } from '../time-limit';
import { isSameUser } from '../user-source';
import type { Authorizer } from './authorizer';
import type { RequestAdapter, RequestAuth } from './request-adapter';

/** A position in the interceptor chain, and the subscriber that waits for the outcome there. */
interface Stage<T> {
  readonly adapter: RequestAdapter<T>;
  readonly caller: Subscriber<T>;
  readonly startedAt: number;
}

/**
 * One request: get a fresh token, send, and if that token is rejected, refresh and replay once.
 * The methods are in that order.
 *
 * With `HttpClient` there are two stages: `authInterceptor`, and (through `sendOn`) the point after
 * all of the app's interceptors. The stage that sees a rejection first makes the replay, and the
 * other one then only passes the outcome along.
 */
export class RequestWithOneReplay {
  readonly #session: SessionCore;
  readonly #authorizer: Authorizer;
  #auth: RequestAuth = {};
  /** Undefined until the one chance of a replay has been used, or given up. */
  #wasReplayed?: boolean;

  constructor(session: SessionCore, authorizer: Authorizer) {
    this.#authorizer = authorizer;
    this.#session = session;
  }

  begin<T>(
    userSessionId: MaybePromise<UserSessionId | undefined>,
    adapter: RequestAdapter<T>,
    caller: Subscriber<T>,
  ): void {
    const stage = this.#stageFor(adapter, caller);
    if (isPending(userSessionId)) {
      this.#wait(stage, userSessionId, (known) => this.#authorize(stage, known, true));
    } else this.#authorize(stage, userSessionId, false);
  }

  /** With a fresh token at hand, this sends synchronously. */
  #authorize<T>(
    stage: Stage<T>,
    userSessionId: UserSessionId | undefined,
    hasWaited: boolean,
  ): void {
    const { adapter } = stage;
    const session = this.#session;
    if (adapter.isLeftAlone?.(session.state.active?.tokenHeader ?? 'Authorization')) {
      return this.#send(stage, hasWaited);
    }
    const auth = this.#authorizer.authorize(userSessionId, adapter);
    if (isPending(auth)) return this.#sendWhenAuthorized(stage, auth);
    this.#auth = auth;
    this.#send(stage, hasWaited);
  }

  #send<T>(stage: Stage<T>, hasWaited: boolean): void {
    const { adapter, caller } = stage;
    let sentOn: Observable<unknown> | undefined;
    const outcomes = adapter.dispatch(
      this.#auth,
      (later) => (sentOn = this.#sendFromLastStage(later)),
      hasWaited ? this.#elapsedMs(stage) : undefined,
    );
    // If nothing stands between the two stages, it is enough to watch at the second.
    if (outcomes === sentOn) return void outcomes.subscribe(caller);
    let isTakenOver = false;
    const goesToCaller = (outcome: unknown, isError: boolean): boolean =>
      !(isTakenOver ||= this.#takeOver(stage, outcome, isError));
    caller.add(
      outcomes.subscribe({
        next: (value) => goesToCaller(value, false) && caller.next(value),
        error: (error: unknown) => goesToCaller(error, true) && caller.error(error),
        complete: () => isTakenOver || caller.complete(),
      }),
    );
  }

  #sendFromLastStage<T>(adapter: RequestAdapter<T>): Observable<T> {
    return new Observable((caller) => {
      const stage = this.#stageFor(adapter, caller);
      // The app's interceptors may have delayed the request, and a cookie would be the next user's.
      const { active } = this.#auth;
      if (active && this.#session.state.name === 'held') {
        this.#authorize(stage, active.userSessionId, false);
      } else if (!this.#failIfUserChanged(stage)) this.#send(stage, false);
    });
  }

  /** Returns true if the caller gets something else in place of this outcome, or gets it later. */
  #takeOver<T>(stage: Stage<T>, outcome: unknown, isError: boolean): boolean {
    const { adapter } = stage;
    const auth = this.#auth;
    const { added, whyNoToken } = auth;
    if (this.#failIfUserChanged(stage)) return true;
    if (!added && !whyNoToken) return false;

    const verdict = adapter.judge(outcome, isError);
    const reply = adapter.replyOf(outcome);
    if (reply) this.#session.plugins.onApiReply(auth, reply);
    if (verdict === 'accepted') return false;
    if (this.#wasReplayed) this.#session.plugins.user.onSecondRejection?.();
    if (this.#wasReplayed !== undefined) return false;
    if (verdict === 'partly-run') {
      // It is not replayed, but the next request should have a good token.
      this.#authorizer.reauthorize(auth, adapter).catch(ignore);
      return false;
    }
    if (whyNoToken) this.#fail(stage, whyNoToken);
    else this.#replay(stage, outcome, isError);
    return true;
  }

  #replay<T>(stage: Stage<T>, rejection: unknown, isError: boolean): void {
    const { adapter, caller } = stage;
    this.#session.plugins.log?.rejected();
    const auth = this.#authorizer
      .reauthorize(this.#auth, adapter, adapter.replyOf(rejection))
      .then((next) => {
        this.#wasReplayed = !!next;
        return next;
      });
    this.#sendWhenAuthorized(stage, auth, () => {
      if (isError) return caller.error(rejection);
      caller.next(rejection as T);
      caller.complete();
    });
  }

  #sendWhenAuthorized<T>(
    stage: Stage<T>,
    pending: Promise<RequestAuth | undefined>,
    giveUp?: () => void,
  ): void {
    const { state } = this.#session;
    this.#wait(stage, pending, (auth) => {
      if (!auth) return giveUp!();
      // Promises settle in turn, and the caller ahead in line may have logged out.
      if (auth.active && auth.active.userSessionId !== state.active?.userSessionId) {
        throw sessionGone(state.active);
      }
      this.#auth = auth;
      this.#send(stage, true);
    });
  }

  /** Waits within the caller's own time limit. */
  #wait<T, V>(stage: Stage<T>, pending: Promise<V>, proceed: (value: V) => void): void {
    const { adapter, caller } = stage;
    const { timeoutMs } = adapter;
    const done = pending
      .then((value) => caller.closed || proceed(value))
      .catch((error: unknown) => this.#fail(stage, error));
    if (!timeoutMs) return;
    withinTime(this.#session.env.clock, timeoutMs - this.#elapsedMs(stage), '', done).catch(() =>
      caller.error(adapter.toError()),
    );
  }

  #stageFor<T>(adapter: RequestAdapter<T>, caller: Subscriber<T>): Stage<T> {
    return { adapter, caller, startedAt: adapter.timeoutMs ? this.#session.env.clock.now() : 0 };
  }

  #elapsedMs<T>({ startedAt }: Stage<T>): number {
    return this.#session.env.clock.now() - startedAt;
  }

  /**
   * Once this tab knows of another user's login, the last one's requests are neither sent, replayed
   * nor answered. A cookie changes a moment earlier, so a request in between still goes with it.
   */
  #failIfUserChanged<T>(stage: Stage<T>): boolean {
    const { state, plugins } = this.#session;
    const sent = this.#auth.active;
    const hasChanged = !!sent && !!state.active && !isSameUser(plugins.user, sent, state.active);
    if (hasChanged) this.#fail(stage, sessionGone(state.active));
    return hasChanged;
  }

  /** To a caller, a refresh that failed for any reason but the session's end is an outage. */
  #fail<T>({ adapter, caller }: Stage<T>, error: unknown): void {
    if (!(error instanceof AuthError)) return caller.error(error);
    const { code, message, reply } = error;
    const isOver = code === 'session-expired' || code === 'session-changed';
    caller.error(adapter.toError(isOver ? error : new AuthError('unavailable', message, reply)));
  }
}
