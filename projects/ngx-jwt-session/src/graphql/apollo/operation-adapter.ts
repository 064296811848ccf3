import { HttpHeaders, type HttpContext, type HttpRequest } from '@angular/common/http';
import type { ApolloLink } from '@apollo/client';
import { catchError, type Observable } from 'rxjs';
import type { ActiveSession, Authorization } from '../../core/active-session';
import type { AuthError } from '../../core/auth-error';
import type { AuthReply } from '../../core/backend';
import type { Reply } from '../../core/ports';
import type {
  RequestAdapter,
  RequestAuth,
  SendOn,
  Verdict,
} from '../../core/requests/request-adapter';
import { dig } from '../../core/unknown-data';
import {
  ADDED_BY_LINK_OPTION,
  CHECK_FOR_LINK,
  copyOf,
  FROM_OUTSIDE,
  SKIP_AUTH,
} from '../../platform/http/context';
import { credentialsFor, withoutCredentials } from '../../platform/http/credentials';
import { parseBody } from '../../platform/http/replies';
import type { Runtime } from '../../runtime/runtime';
import { ServerError, ServerParseError } from '../apollo-version';
import type { RunningOperation } from '../cache-guard';
import { isMutation, verdictOn } from '../verdict';
import { noteDestination, replayBelowInterceptors, type SentOperation } from './graphql-replay';

/** The parts of an operation's context that apollo-angular's and Apollo's HTTP links share. */
interface CallerContext {
  readonly uri?: string | ((operation: ApolloLink.Operation) => string);
  readonly headers?: HttpHeaders | Record<string, string>;
  readonly httpContext?: HttpContext;
  readonly fetchOptions?: RequestInit;
  readonly response?: Pick<Response, 'status' | 'headers' | 'url' | 'redirected'>;
}

/** A GraphQL operation over HTTP, as the session core sees it. */
export class OperationAdapter implements RequestAdapter<ApolloLink.Result>, RunningOperation {
  hasNoToken = true;
  readonly isRead: boolean;
  readonly needsCsrfToken = true;
  readonly #runtime: Runtime;
  readonly #operation: ApolloLink.Operation;
  readonly #forward: ApolloLink.ForwardFunction;
  readonly #given: CallerContext;
  #hasDelivered = false;
  #sent?: ActiveSession;
  #sentOperation?: SentOperation;

  constructor(
    runtime: Runtime,
    operation: ApolloLink.Operation,
    forward: ApolloLink.ForwardFunction,
  ) {
    this.isRead = !isMutation(operation);
    this.#runtime = runtime;
    this.#operation = operation;
    this.#forward = forward;
    this.#given = operation.getContext() as CallerContext;
  }

  isLeftAlone(tokenHeader: string): boolean {
    const { uri, httpContext } = this.#given;
    const url = typeof uri === 'function' ? uri(this.#operation) : uri;
    const isOutside = url !== undefined && !this.#runtime.isApiUrl(url);
    return isOutside || this.#isGiven(tokenHeader) || !!httpContext?.get(SKIP_AUTH);
  }

  dispatch(auth: RequestAuth, sendOn: SendOn): Observable<ApolloLink.Result> {
    const { query, variables, extensions, operationName, operationType, client } = this.#operation;
    const { active } = auth;
    const { isRead } = this;
    const sentOperation: SentOperation = { isRead, verdictOn: (reply) => this.#verdictOn(reply) };
    const added = this.#withoutGiven(auth.added);
    const ours = this.#contextWith(added);
    if (auth.added || auth.whyNoToken) {
      replayBelowInterceptors(
        ours.httpContext,
        sentOperation,
        this.#runtime,
        { ...auth, added },
        sendOn,
      );
    }
    this.#sentOperation = sentOperation;
    this.#sent = active;
    this.hasNoToken = !active;
    // The links above keep their own headers, so they never see the token, or send it again.
    return this.#forward({
      ...{ query, variables, extensions, operationName, operationType, client },
      getContext: () => ({ ...this.#operation.getContext(), ...ours }),
      setContext: (update: unknown) => {
        const context = { ...this.#operation.getContext(), ...ours };
        const changes =
          typeof update === 'function' ? (update as (old: object) => object)(context) : update;
        for (const [key, value] of Object.entries((changes ?? {}) as object)) {
          if (key in ours) Object.assign(ours, { [key]: value });
          else this.#operation.setContext({ [key]: value });
        }
      },
    }).pipe(
      catchError((error: unknown) => {
        throw sentOperation.failure ?? error;
      }),
    );
  }

  judge(outcome: unknown, isError: boolean): Verdict {
    const reply = !this.#hasDelivered && !this.#sentOperation?.wasHandled && this.replyOf(outcome);
    const verdict = reply ? this.#verdictOn(reply) : 'accepted';
    // With `@defer`, later parts cannot be taken back by a replay.
    this.#hasDelivered ||= !isError && verdict !== 'rejected';
    return verdict;
  }

  replyOf(outcome: unknown): Reply | undefined {
    const isHttpError = ServerError.is(outcome) || ServerParseError.is(outcome);
    // One answer to a whole batch fails each operation with an error that holds it as `result`.
    const body = outcome instanceof Error ? dig(outcome, 'result') : outcome;
    if (!body && !isHttpError) return undefined;
    const { response } = isHttpError ? outcome : (this.#operation.getContext() as CallerContext);
    if (this.#sentOperation?.isOutside || (response && FROM_OUTSIDE in response)) return undefined;
    return {
      status: response?.status ?? 200,
      body: isHttpError ? parseBody(outcome.bodyText) : body,
      url: response?.url,
      wasRedirected: response?.redirected,
      header: (name) => response?.headers.get(name) ?? null,
    };
  }

  toError(error?: AuthError): unknown {
    return error;
  }

  #withoutGiven(added: Authorization | undefined): Authorization {
    const { headers = [], withCredentials, withoutCookies } = added ?? {};
    const ours = headers.filter(([name]) => !this.#isGiven(name));
    return { headers: ours, withCredentials, withoutCookies };
  }

  /** The parts of the context that carry `added` to apollo-angular's links and to Apollo's own. */
  #contextWith(added: Authorization): { httpContext: HttpContext; [part: string]: unknown } {
    const { headers = {}, httpContext, fetchOptions } = this.#given;
    const credentials = credentialsFor(added);
    return {
      headers:
        headers instanceof HttpHeaders
          ? added.headers.reduce((all, [name, value]) => all.set(name, value), headers)
          : { ...headers, ...Object.fromEntries(added.headers) },
      httpContext: copyOf(httpContext).set(CHECK_FOR_LINK, (request, isApi) => {
        noteDestination(request, isApi);
        return keptInside(request, isApi, added);
      }),
      fetchOptions: { ...fetchOptions, [ADDED_BY_LINK_OPTION]: added },
      ...(added.withCredentials && { withCredentials: true }),
      ...(credentials && { credentials }),
    };
  }

  #verdictOn(reply: AuthReply): Verdict {
    const verdict = verdictOn(this.#runtime.session, this.#operation, reply, this.#sent);
    // A rejected operation holds nothing of its user while it waits for the next token.
    this.hasNoToken = verdict === 'rejected' || !this.#sent;
    return verdict;
  }

  #isGiven(name: string): boolean {
    const { headers = {} } = this.#given;
    return headers instanceof HttpHeaders
      ? headers.has(name)
      : Object.keys(headers).some((key) => key.toLowerCase() === name.toLowerCase());
  }
}

/** Takes what the link has `added` off a request that turns out to go outside `apiUrls`. */
function keptInside(
  request: HttpRequest<unknown>,
  isApi: boolean,
  added: Authorization,
): HttpRequest<unknown> {
  if (!added.headers.length && !added.withCredentials) return request;
  return isApi ? request.clone({ transferCache: false }) : withoutCredentials(request, added);
}
