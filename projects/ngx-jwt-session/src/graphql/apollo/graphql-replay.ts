import { HttpContextToken } from '@angular/common/http';
import type { HttpContext, HttpErrorResponse } from '@angular/common/http';
import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import type { AuthError } from '../../core/auth-error';
import type { AuthReply } from '../../core/backend';
import type { Reply } from '../../core/ports';
import type { RequestAuth, SendOn, Verdict } from '../../core/requests/request-adapter';
import { ReplayAdapter } from '../../http/replay-adapter';
import { RUN_LAST } from '../../platform/http/last-interceptor';
import type { Runtime } from '../../runtime/runtime';

/** An operation that travels in a request of `HttpClient`, alone or in a batch. */
export interface SentOperation {
  readonly isRead: boolean;
  verdictOn(reply: AuthReply): Verdict;
  /** Set once its rejection was dealt with next to the network, so that the link must not. */
  wasHandled?: boolean;
  /** Why it could not be replayed there. */
  failure?: AuthError;
  /** It has gone outside `apiUrls`, with no token, so its reply says nothing of the session. */
  isOutside?: boolean;
}

/** Each operation has a token of its own, so all are still there when a batch merges contexts. */
class SentOperationToken extends HttpContextToken<SentOperation | undefined> {}

/**
 * apollo-angular sends through `HttpClient`, whose interceptors could hide a rejection from the
 * link or act on it. This has the request replayed before they see its reply.
 */
export function replayBelowInterceptors(
  context: HttpContext,
  sentOperation: SentOperation,
  runtime: Runtime,
  auth: RequestAuth,
  sendOn: SendOn,
): void {
  context.set(new SentOperationToken(() => undefined), sentOperation);
  context.set(RUN_LAST, (request, next) => sendOn(new GraphqlReplay(runtime, request, next, auth)));
}

/** Tells each operation in `request` where that goes. */
export function noteDestination(request: HttpRequest<unknown>, isApi: boolean): void {
  operationsIn(request).forEach((each) => (each.isOutside = !isApi));
}

function operationsIn({ context }: HttpRequest<unknown>): SentOperation[] {
  return [...context.keys()]
    .filter((token) => token instanceof SentOperationToken)
    .map((token) => context.get(token)!);
}

class GraphqlReplay extends ReplayAdapter {
  override readonly isRead: boolean;
  readonly #operations: SentOperation[];

  constructor(
    runtime: Runtime,
    request: HttpRequest<unknown>,
    next: HttpHandlerFn,
    first: RequestAuth,
  ) {
    super(runtime, request, next, first);
    this.#operations = operationsIn(request);
    this.isRead = this.#operations.every(({ isRead }) => isRead);
  }

  /** A batch is replayed here only if all of it was rejected. Else the link sorts it out. */
  override judge(outcome: unknown): Verdict {
    const reply = this.replyOf(outcome);
    const results = reply ? [reply.body].flat() : [];
    const isRejected = (body: unknown): boolean =>
      this.#operations.every((each) => each.verdictOn({ ...reply!, body }) === 'rejected');
    if (!results.length || !results.every(isRejected)) return 'accepted';
    this.#operations.forEach((each) => (each.wasHandled = true));
    return 'rejected';
  }

  override replyOf(outcome: unknown): Reply | undefined {
    return this.#operations.some(({ isOutside }) => isOutside) ? undefined : super.replyOf(outcome);
  }

  override toError(error?: AuthError): HttpErrorResponse {
    this.#operations.forEach((each) => (each.failure = error));
    return super.toError(error);
  }
}
