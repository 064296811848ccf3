import type { ApolloLink } from '@apollo/client';
import type { ObservableInput } from 'rxjs';
import { defer, filter, map, merge, Observable, retry, switchMap } from 'rxjs';
import { canRefresh, type ActiveSession } from '../../core/active-session';
import { AuthError } from '../../core/auth-error';
import type { Session } from '../../core/session';
import { CombinedGraphQLErrors } from '../apollo-version';
import type { RunningOperation } from '../cache-guard';
import { isMutation, verdictOn } from '../verdict';
import { SocketLost, type AuthWsLinkOptions, type Connection } from './connection';

const REJECTED = [4401, 4403];
/** Going away, no status, dropped, server trouble, and graphql-ws's time-outs and `terminate`. */
const PASSING = [1000, 1001, 1005, 1006, 1011, 1012, 1013, 1014, 4408, 4499, 4504];
const LONGEST_PAUSE_MS = 30_000;

type Results = Observable<ApolloLink.Result>;

/** A socket whose token is not the `rejected` one. */
export type Connect = (rejected?: ActiveSession) => Promise<Connection>;

/** One operation, carried from socket to socket for as long as its session lasts. */
export class SocketOperation implements RunningOperation {
  readonly hasNoToken: boolean;
  readonly #session: Session;
  readonly #options: AuthWsLinkOptions;
  readonly #operation: ApolloLink.Operation;
  readonly #connect: Connect;
  #connection?: Connection;
  #rejected?: ActiveSession;
  /** The token was renewed for a rejection, and has not been seen to work since. */
  #isOnLastChance = false;
  #failures = 0;

  constructor(
    session: Session,
    options: AuthWsLinkOptions,
    operation: ApolloLink.Operation,
    connect: Connect,
  ) {
    this.hasNoToken = !session.state.active;
    this.#session = session;
    this.#options = options;
    this.#operation = operation;
    this.#connect = connect;
  }

  results(): Results {
    return defer(() => this.#connect(this.#rejected)).pipe(
      switchMap((connection) => (this.#connection = connection).request(this.#operation)),
      map((result) => {
        if (this.#isRejection(result)) {
          if (this.#mayRenew()) throw new CombinedGraphQLErrors(result);
          this.#reportIfSecondRejection();
        }
        this.#isOnLastChance &&= !!result.errors;
        return result;
      }),
      retry({ delay: (error: unknown) => this.#recover(error) }),
    );
  }

  /** Emits when it is time for the next try. Throws if there is to be none. */
  #recover(error: unknown): ObservableInput<unknown> {
    const { shouldRetry, retryAttempts = Infinity } = this.#options;
    const loss = error instanceof SocketLost ? error : undefined;
    if (loss?.wasStable) {
      this.#failures = 0;
      this.#isOnLastChance = false;
    }
    if (loss?.wasAccepted && isMutation(this.#operation)) throw error;
    const isRejected = loss
      ? REJECTED.includes(loss.code) || loss.wasTurnedAway
      : CombinedGraphQLErrors.is(error) && this.#isRejection(error);
    if (isRejected) {
      this.#reportIfSecondRejection();
      // Being turned away is worth a refresh, but says too little to end a session that has none.
      const wouldEndSession = !canRefresh(this.#session.env, this.#connection?.active);
      if (!this.#mayRenew() || (loss?.wasTurnedAway && wouldEndSession)) throw error;
      this.#rejected = this.#connection?.active;
      this.#isOnLastChance = true;
      return this.#pause();
    }
    const isPassing = loss
      ? (shouldRetry?.(loss.cause) ?? PASSING.includes(loss.code))
      : error instanceof AuthError && ['unavailable', 'bad-response'].includes(error.code);
    // Only a subscription waits out an outage. Whoever sent a query is waiting for an answer.
    const isSubscription = (this.#operation.operationType as string) === 'subscription';
    const mayRetry = isSubscription ? this.#failures < retryAttempts : !this.#failures && !!loss;
    if (!isPassing || !mayRetry) throw error;
    return this.#pause();
  }

  #mayRenew(): boolean {
    return !!this.#connection?.active && !this.#isOnLastChance;
  }

  #reportIfSecondRejection(): void {
    if (this.#isOnLastChance) this.#session.user.onSecondRejection?.();
  }

  #isRejection(body: object): boolean {
    const reply = { status: 200, body, header: (): null => null };
    const sent = this.#connection?.active;
    return verdictOn(this.#session, this.#operation, reply, sent) === 'rejected';
  }

  /** None after a socket that served well, then 1 s, doubling. Being back online ends it. */
  #pause(): ObservableInput<unknown> {
    const { clock, tabs } = this.#session.env;
    const failures = this.#failures++;
    if (!failures) return [0];
    if (this.#options.retryWait) return this.#options.retryWait(failures - 1);
    const pauseMs =
      Math.min(500 * 2 ** failures, LONGEST_PAUSE_MS) * (this.#connection?.jitter ?? 1);
    return merge(
      new Observable<void>((subscriber) => clock.after(pauseMs, () => subscriber.next())),
      tabs.signals.pipe(filter((signal) => signal === 'online')),
    );
  }
}
