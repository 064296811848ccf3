import { HttpContextToken } from '@angular/common/http';
import type { HttpContext, HttpErrorResponse } from '@angular/common/http';
import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import type { ActiveSession, Authorization } from '../../core/active-session';
import type { AuthError } from '../../core/auth-error';
import type { AuthReply } from '../../core/backend';
import { sendOn, type Delivery, type Verdict } from '../../core/flows/send';
import { ReplayExchange } from '../../http/replay-exchange';
import { RUN_LAST } from '../../platform/http/last-interceptor';

/** An operation that travels in a request of `HttpClient`, alone or in a batch. */
export interface Passenger {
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
  delivery: Delivery,
  added: Authorization,
): void {
  const first = delivery.sent;
  context.set(new PassengerToken(() => undefined), passenger);
  context.set(RUN_LAST, (request, next) =>
    sendOn(delivery, new GraphqlReplay(delivery, request, next, first, added)),
  );
}

class GraphqlReplay extends ReplayExchange {
  readonly #passengers: Passenger[];

  constructor(
    { session }: Delivery,
    request: HttpRequest<unknown>,
    next: HttpHandlerFn,
    first: ActiveSession | undefined,
    added: Authorization,
  ) {
    super(session.env, request, next, first, added);
    this.#passengers = [...request.context.keys()]
      .filter((token) => token instanceof PassengerToken)
      .map((token) => request.context.get(token)!);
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
