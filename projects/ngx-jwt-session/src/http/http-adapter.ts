import {
  HttpErrorResponse,
  HttpHeaderResponse,
  HttpXsrfTokenExtractor,
} from '@angular/common/http';
import type { HttpEvent, HttpHandlerFn, HttpRequest } from '@angular/common/http';
import { catchError, concat, filter, throwError } from 'rxjs';
import type { AuthError } from '../core/auth-error';
import type {
  RequestAdapter,
  RequestAuth,
  SendOn,
  Verdict,
} from '../core/requests/request-adapter';
import type { Reply } from '../core/ports';
import { isReadMethod, isResponse, replyOf, type HttpEvents } from '../platform/http/replies';
import { ReplyBodies } from '../platform/http/reply-bodies';
import type { Runtime } from '../runtime/runtime';

/**
 * A request of `HttpClient`, as the session core sees it. It keeps what `HttpClient` promises its
 * caller through a wait and a replay.
 */
export abstract class HttpAdapter implements RequestAdapter<HttpEvent<unknown>> {
  readonly timeoutMs?: number;
  readonly isRead: boolean;
  readonly needsCsrfToken: boolean;
  protected readonly request: HttpRequest<unknown>;
  protected readonly runtime: Runtime;
  readonly #next: HttpHandlerFn;
  readonly #bodies: ReplyBodies;
  /** The XSRF token that Angular has put on the request, if it has. */
  readonly #firstXsrfToken?: string | null;

  constructor(runtime: Runtime, request: HttpRequest<unknown>, next: HttpHandlerFn) {
    this.timeoutMs = request.timeout;
    this.isRead = isReadMethod(request.method);
    this.needsCsrfToken = !this.isRead;
    this.request = request;
    this.runtime = runtime;
    this.#next = next;
    this.#bodies = new ReplyBodies(runtime.session, request);
    // To read a cookie is slow, so it is left out where no header could hold the token.
    const mayHaveToken = (name: string): boolean =>
      !/^(accept|authorization|content-type)$/i.test(name);
    if (!this.isRead && request.headers.keys().some(mayHaveToken)) {
      this.#firstXsrfToken = this.#xsrfToken();
    }
  }

  /** The request with what `auth` adds to it. */
  protected abstract authorize(auth: RequestAuth, sendOn: SendOn): HttpRequest<unknown>;

  dispatch(auth: RequestAuth, sendOn: SendOn, waitedMs?: number): HttpEvents {
    let request = this.authorize(auth, sendOn);
    if (waitedMs !== undefined) {
      // A refresh may have set a new XSRF cookie.
      request = replaceInHeaders(request, this.#firstXsrfToken, this.#xsrfToken());
      const { timeoutMs } = this;
      if (timeoutMs) request = request.clone({ timeout: Math.max(1, timeoutMs - waitedMs) });
    }
    const events = this.#bodies.whenRead(this.#next(request));
    const reportsProgress = request.reportProgress || request.reportDownloadProgress;
    return reportsProgress ? this.#hidingRejectedProgress(events) : events;
  }

  judge(outcome: unknown): Verdict {
    const reply = this.replyOf(outcome);
    if (!reply || !this.runtime.session.isRejected(reply)) return 'accepted';
    return this.#bodies.mayHaveRun(reply) ? 'partly-run' : 'rejected';
  }

  replyOf(outcome: unknown): Reply | undefined {
    if (!isResponse(outcome)) return undefined;
    return replyOf(outcome, this.#bodies.of(outcome), this.request.urlWithParams);
  }

  toError(error?: AuthError): HttpErrorResponse {
    return new HttpErrorResponse({
      error: error ?? new DOMException('Request timed out', 'TimeoutError'),
      status: error && error.code !== 'unavailable' ? 401 : 0,
      url: this.request.urlWithParams,
    });
  }

  #xsrfToken(): string | null | undefined {
    return this.runtime.injector.get(HttpXsrfTokenExtractor, null)?.getToken();
  }

  /** The parts of an error's reply are held back until it is known not to be a rejection. */
  #hidingRejectedProgress(events: HttpEvents): HttpEvents {
    let held: HttpEvent<unknown>[] | undefined;
    return events.pipe(
      filter((event) => {
        if (event instanceof HttpHeaderResponse) held = event.ok ? undefined : [];
        if (isResponse(event)) held = undefined;
        held?.push(event);
        return !held;
      }),
      catchError((error: unknown) =>
        concat(
          held && this.judge(error) !== 'rejected' ? held : [],
          throwError(() => error),
        ),
      ),
    );
  }
}

/** Replaces a token in whichever headers hold it, alone or behind a scheme like `Bearer`. */
export function replaceInHeaders(
  request: HttpRequest<unknown>,
  before: string | null | undefined,
  after: string | null | undefined,
): HttpRequest<unknown> {
  if (!before || !after || before === after) return request;
  const setHeaders: Record<string, string> = {};
  for (const name of request.headers.keys()) {
    const value = request.headers.get(name) ?? '';
    if (` ${value}`.endsWith(` ${before}`)) {
      setHeaders[name] = value.slice(0, -before.length) + after;
    }
  }
  return request.clone({ setHeaders });
}
