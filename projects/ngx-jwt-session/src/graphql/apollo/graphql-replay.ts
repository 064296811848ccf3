import { HttpContextToken } from '@angular/common/http';
import type { HttpContext, HttpErrorResponse } from '@angular/common/http';
import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import type { AuthError } from '../../core/auth-error';
import type { AuthReply } from '../../core/backend';
import type { Pass, SendOn, Verdict } from '../../core/flows/exchange';
import { ReplayExchange } from '../../http/replay-exchange';
import { RUN_LAST } from '../../platform/http/last-interceptor';
import type { Runtime } from '../../runtime/runtime';

/** An operation that travels in a request of `HttpClient`, alone or in a batch. */
export interface Passenger {
  readonly isRead: boolean;
  verdictOn(reply: AuthReply): Verdict;
  /** Set once its rejection was dealt with next to the network, so that the link must not. */
  wasHandled?: boolean;
  /** Why it could not be replayed there. */
  failure?: AuthError;
}

/** Each operation has a token of its own, so all are still there when a batch merges contexts. */
class PassengerToken extends HttpContextToken<Passenger | undefined> {}

/**
 * apollo-angular sends through `HttpClient`, whose interceptors could hide a rejection from the
 * link or act on it. This has the request replayed before they see its reply.
 */
export function replayBelowInterceptors(
  context: HttpContext,
  passenger: Passenger,
  runtime: Runtime,
  pass: Pass,
  sendOn: SendOn,
): void {
  context.set(new PassengerToken(() => undefined), passenger);
  context.set(RUN_LAST, (request, next) => sendOn(new GraphqlReplay(runtime, request, next, pass)));
}

class GraphqlReplay extends ReplayExchange {
  override readonly isRead: boolean;
  readonly #passengers: Passenger[];

  constructor(runtime: Runtime, request: HttpRequest<unknown>, next: HttpHandlerFn, first: Pass) {
    super(runtime, request, next, first);
    this.#passengers = [...request.context.keys()]
      .filter((token) => token instanceof PassengerToken)
      .map((token) => request.context.get(token)!);
    this.isRead = this.#passengers.every(({ isRead }) => isRead);
  }

  /** A batch is replayed here only if all of it was rejected. Else the link sorts it out. */
  override judge(outcome: unknown): Verdict {
    const reply = this.replyOf(outcome);
    const results = reply ? [reply.body].flat() : [];
    const isRejected = (body: unknown): boolean =>
      this.#passengers.every((each) => each.verdictOn({ ...reply!, body }) === 'rejected');
    if (!results.length || !results.every(isRejected)) return 'accepted';
    this.#passengers.forEach((each) => (each.wasHandled = true));
    return 'rejected';
  }

  override toError(error?: AuthError): HttpErrorResponse {
    this.#passengers.forEach((each) => (each.failure = error));
    return super.toError(error);
  }
}
