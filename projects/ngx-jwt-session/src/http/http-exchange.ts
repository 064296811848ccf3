import {
  HttpErrorResponse,
  HttpHeaderResponse,
  HttpXsrfTokenExtractor,
} from '@angular/common/http';
import type { HttpEvent, HttpHandlerFn, HttpRequest } from '@angular/common/http';
import { inject } from '@angular/core';
import { catchError, concat, concatMap, filter, of, throwError, type Observable } from 'rxjs';
import type { AuthError } from '../core/auth-error';
import type { Environment } from '../core/environment';
import type { Exchange, Pass, SendOn, Verdict } from '../core/flows/exchange';
import type { Reply } from '../core/ports';
import {
  bodyOf,
  isReadMethod,
  isResponse,
  LARGEST_REJECTION,
  needsBody,
  parseBody,
  replyOf,
  type HttpEvents,
} from '../platform/http/replies';

/**
 * A request of `HttpClient`, as the session core sees it. It keeps what `HttpClient` promises its
 * caller through a wait and a replay. Make one in an injection context.
 */
export abstract class HttpExchange implements Exchange<HttpEvent<unknown>> {
  readonly timeoutMs?: number;
  readonly isRead: boolean;
  readonly needsCsrfToken: boolean;
  protected readonly request: HttpRequest<unknown>;
  protected readonly env: Environment;
  readonly #next: HttpHandlerFn;
  readonly #xsrf?: HttpXsrfTokenExtractor | null;
  /** The XSRF token that Angular has put on the request, if it has. */
  readonly #firstXsrfToken?: string | null;
  #blobText?: string;

  constructor(env: Environment, request: HttpRequest<unknown>, next: HttpHandlerFn) {
    this.timeoutMs = request.timeout;
    this.isRead = isReadMethod(request.method);
    this.needsCsrfToken = !this.isRead;
    this.request = request;
    this.env = env;
    this.#next = next;
    if (!this.isRead) {
      this.#xsrf = inject(HttpXsrfTokenExtractor, { optional: true });
      this.#firstXsrfToken = this.#xsrf?.getToken();
    }
  }

  /** The request with what `pass` adds to it. */
  protected abstract authorize(pass: Pass, sendOn: SendOn): HttpRequest<unknown>;

  dispatch(pass: Pass, sendOn: SendOn, waitedMs?: number): HttpEvents {
    let request = this.authorize(pass, sendOn);
    if (waitedMs !== undefined) {
      // A refresh may have set a new XSRF cookie.
      request = replaceInHeaders(request, this.#firstXsrfToken, this.#xsrf?.getToken());
      const { timeoutMs } = this;
      if (timeoutMs) request = request.clone({ timeout: Math.max(1, timeoutMs - waitedMs) });
    }
    let events = this.#next(request);
    if (request.responseType === 'blob') events = this.#readingBlobs(events);
    const reportsProgress = request.reportProgress || request.reportDownloadProgress;
    return reportsProgress ? this.#hidingRejectedProgress(events) : events;
  }

  judge(outcome: unknown): Verdict {
    const reply = this.replyOf(outcome);
    return reply && this.env.isRejected(reply) ? 'rejected' : 'accepted';
  }

  /** The backend gets a parsed body, whichever `responseType` the caller asked for. */
  replyOf(outcome: unknown): Reply | undefined {
    if (!isResponse(outcome)) return undefined;
    let body = bodyOf(outcome);
    const { responseType, urlWithParams } = this.request;
    if (responseType === 'json') return replyOf(outcome, body, urlWithParams);
    if (body instanceof Blob) body = this.#blobText ?? body;
    if (body instanceof ArrayBuffer && body.byteLength <= LARGEST_REJECTION) {
      body = new TextDecoder().decode(body);
    }
    const isShortText = typeof body === 'string' && body.length <= LARGEST_REJECTION;
    return replyOf(outcome, isShortText ? parseBody(body) : body, urlWithParams);
  }

  toError(error?: AuthError): HttpErrorResponse {
    return new HttpErrorResponse({
      error: error ?? new DOMException('Request timed out', 'TimeoutError'),
      status: error && error.code !== 'unavailable' ? 401 : 0,
      url: this.request.urlWithParams,
    });
  }

  /** A blob cannot be read synchronously, so its reply waits until it has been. */
  #readingBlobs(events: HttpEvents): HttpEvents {
    const read = (outcome: unknown): Promise<unknown> | undefined => {
      this.#blobText = undefined;
      const reply = this.replyOf(outcome);
      const blob = reply?.body;
      return blob instanceof Blob && blob.size <= LARGEST_REJECTION && needsBody(this.env, reply!)
        ? blob.text().then((text) => (this.#blobText = text))
        : undefined;
    };
    return events.pipe(
      concatMap((event) => read(event)?.then(() => event) ?? of(event)),
      catchError(
        (error: unknown) => read(error)?.then(() => Promise.reject(error)) ?? failWith(error),
      ),
    );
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
        concat(held && this.judge(error) !== 'rejected' ? held : [], failWith(error)),
      ),
    );
  }
}

function failWith(error: unknown): Observable<never> {
  return throwError(() => error);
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
