import { defer, tap, type Observable, type ObservableInput } from 'rxjs';
import { errorsOf, isRejection } from '../../backends/graphql-errors';
import { canRefresh, type ActiveSession, type UserSessionId } from '../../core/active-session';
import { AuthError } from '../../core/auth-error';
import { isGraphqlError, isSuccess } from '../../core/flows/kinds-of-reply';
import type { RequestAdapter, Sender, SendOn } from '../../core/requests/request-adapter';
import type { Session } from '../../core/session';
import { withinTime, type MaybePromise } from '../../core/time-limit';
import type { Answer } from '../../core/user-source';
import { isPage } from '../../core/flows/pages-and-redirects';
import type { CacheCheck } from '../../diagnostics/user';
import { bodyOf, isResponse, replyOf } from '../../platform/http/replies';
import { answerIn, troubleFrom } from './answer';
import type { Ask } from './ask-url';

/** What is known of a request that began while the load was running. */
interface Seen {
  /** It began inside the call of `load`, and so is certainly that function's. */
  readonly isOwn: boolean;
  /** The credentials that it last went with. */
  sentAs?: ActiveSession;
  /** Unset until it is answered. */
  answer?: Answer['kind'];
  failure?: Answer;
  /** It is watched next to the network, where the app's interceptors have not changed the reply. */
  isWatchedBelow?: boolean;
}

/** One call of the app's `load`. */
interface Run {
  /** Credentials that the app does not use yet. Unset when the load is for the live session. */
  readonly sendAs?: ActiveSession;
  readonly requests: Seen[];
  isCalling: boolean;
}

/**
 * Asks who is signed in by way of the app's `load`, where there is no `url`. That function cannot
 * mark its requests, so this looks at all that begin while it runs.
 */
export class AskByLoad {
  readonly #session: Session;
  readonly #load: () => ObservableInput<unknown>;
  readonly #checkForCache?: CacheCheck;
  readonly #runs = new Set<Run>();

  constructor(session: Session, load: () => ObservableInput<unknown>, checkForCache?: CacheCheck) {
    this.#session = session;
    this.#load = load;
    if (ngDevMode) this.#checkForCache = checkForCache;
  }

  aroundRequests(next: Sender): Sender {
    return {
      currentUserSession: () => this.#ownRun()?.sendAs?.userSessionId ?? next.currentUserSession(),
      send: (userSessionId, adapter) => this.#send(next, userSessionId, adapter),
    };
  }

  readonly ask: Ask = async (active) => {
    const { env, state } = this.#session;
    const sendAs = active === state.active ? undefined : active;
    const run: Run = { sendAs, requests: [], isCalling: true };
    this.#runs.add(run);
    const loading = withinTime(env.clock, env.timeoutMs, 'The load of the user', defer(this.#load));
    run.isCalling = false;
    const answer = await loading.then(
      (user) => this.#answerWith(run, active, user),
      (thrown: unknown) => this.#answerAfter(run, active, thrown),
    );
    this.#runs.delete(run);
    const own = run.requests.filter(({ isOwn }) => isOwn);
    // The load may have caught the rejection, and have made up a guest.
    const wasRejected = own.length && own.every((seen) => seen.answer === 'nobody');
    if (!wasRejected && answer.kind !== 'nobody') return answer;
    // A refresh may have retired the token while the load was on its way. The new one gets a try.
    const latest = state.active;
    const isRenewed = !sendAs && latest !== active && latest?.record.id === active.record.id;
    const isUntried = isRenewed && !run.requests.some(({ sentAs }) => sentAs === latest);
    return isUntried ? this.ask(latest) : { kind: 'nobody' };
  };

  #answerWith({ sendAs, requests }: Run, active: ActiveSession, user: unknown): Answer {
    if (!user) {
      const doubtful = requests.find(({ answer }) => !answer || answer === 'failed');
      return doubtful ? (doubtful.failure ?? troubleFrom()) : { kind: 'nobody' };
    }
    if (ngDevMode) this.#checkForCache!(active.record.id, user, requests.length);
    // An answer that took no request may be the live session's user, from a cache.
    const mayBeCached = sendAs && this.#session.state.active && !requests.length;
    return mayBeCached ? { ...troubleFrom(), isUnclear: true } : { kind: 'user', user };
  }

  #answerAfter({ requests }: Run, active: ActiveSession, thrown: unknown): Answer {
    const { env } = this.#session;
    // A replay has gone with newer tokens.
    const sentAs = requests.find(({ isOwn }) => isOwn)?.sentAs ?? active;
    const cause = isResponse(thrown) ? bodyOf(thrown) : thrown;
    if (cause instanceof AuthError) return troubleFrom(cause);
    const isRejected = errorsOf(thrown).some(isRejection);
    const answer = isResponse(thrown) ? answerIn(env, replyOf(thrown), sentAs) : undefined;
    if (answer?.kind === 'failed') return answer;
    // A rejection of a later request, as for permissions, says nothing against the user.
    const hasGotUser = requests.some((seen) => seen.isOwn && seen.answer === 'user');
    const isNobody = (isRejected || answer?.kind === 'nobody') && !hasGotUser;
    return isNobody ? { kind: 'nobody' } : troubleFrom();
  }

  /**
   * The run that a request made now is taken to be for. With no session there is nobody else's data
   * to mix up, so that can be a request that comes late, as behind an interceptor that waits.
   */
  #ownRun(): Run | undefined {
    const hasSession = !!this.#session.state.active;
    return [...this.#runs].find((run) => run.isCalling || (!hasSession && run.sendAs));
  }

  #send<T>(
    sender: Sender,
    userSessionId: MaybePromise<UserSessionId | undefined>,
    adapter: RequestAdapter<T>,
  ): Observable<T> {
    if (!this.#runs.size) return sender.send(userSessionId, adapter);
    const ownRun = this.#ownRun();
    const seen: Seen = { isOwn: !!ownRun && (ownRun.isCalling || !ownRun.requests.length) };
    for (const run of this.#runs) {
      if (!ownRun || run === ownRun) run.requests.push(seen);
    }
    const watched = this.#watching(adapter, seen, false);
    const outcomes = ownRun?.sendAs
      ? this.#sendAs(ownRun.sendAs, watched)
      : sender.send(userSessionId, watched);
    // It may also fail with no reply, as when no token can be had.
    return outcomes.pipe(tap({ error: () => (seen.answer ??= 'failed') }));
  }

  #sendAs<T>(active: ActiveSession, adapter: RequestAdapter<T>): Observable<T> {
    const added = this.#session.plugins.flows.authorize?.(active, adapter) ?? active;
    const auth = adapter.isLeftAlone?.(active.tokenHeader) ? {} : { active, added };
    const sendOn: SendOn = (each) =>
      defer(() => each.dispatch(auth, sendOn)).pipe(
        tap({
          next: (value) => each.judge(value, false),
          error: (error) => each.judge(error, true),
        }),
      );
    return sendOn(adapter);
  }

  #watching<T>(adapter: RequestAdapter<T>, seen: Seen, isBelow: boolean): RequestAdapter<T> {
    const { env, state } = this.#session;
    seen.isWatchedBelow ||= isBelow;
    return {
      timeoutMs: adapter.timeoutMs,
      isRead: adapter.isRead,
      needsCsrfToken: adapter.needsCsrfToken,
      isLeftAlone: (tokenHeader) => !!adapter.isLeftAlone?.(tokenHeader),
      replyOf: (outcome) => adapter.replyOf(outcome),
      toError: (error) => {
        seen.answer = 'failed';
        return adapter.toError(error);
      },
      dispatch: (auth, sendOn, waitedMs) => {
        // With no token, the load would only learn that nobody is signed in.
        if (auth.whyNoToken && seen.isOwn) throw auth.whyNoToken;
        seen.answer = undefined;
        seen.sentAs = auth.active;
        return adapter.dispatch(
          auth,
          (below) => sendOn(this.#watching(below, seen, true)),
          waitedMs,
        );
      },
      judge: (outcome, isError) => {
        const verdict = adapter.judge(outcome, isError);
        const reply = adapter.replyOf(outcome);
        if (reply && (isBelow || !seen.isWatchedBelow)) {
          // Only `load` knows where the user is in a success, and whether there is one.
          const isPlainSuccess = isSuccess(reply) && !isPage(reply) && !isGraphqlError(reply);
          const answer = answerIn(env, reply, seen.sentAs);
          seen.answer = isPlainSuccess && verdict === 'accepted' ? 'user' : answer.kind;
          seen.failure = answer.kind === 'failed' ? answer : undefined;
        }
        // With no refresh, a rejection would wait for the load, which may be waiting for it.
        const wouldWaitForLoad = this.#isRunningFor(seen) && !canRefresh(env, state.active);
        return wouldWaitForLoad ? 'accepted' : verdict;
      },
    };
  }

  #isRunningFor(seen: Seen): boolean {
    return [...this.#runs].some(({ requests }) => requests.includes(seen));
  }
}
