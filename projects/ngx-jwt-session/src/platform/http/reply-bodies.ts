import type { HttpRequest, HttpResponseBase } from '@angular/common/http';
import { catchError, concatMap, of, throwError } from 'rxjs';
import type { Reply } from '../../core/ports';
import { dig, isObject } from '../../core/unknown-data';
import { bodyOf, isResponse, parseBody, replyOf, type HttpEvents } from './replies';
import type { Session } from '../../core/session';

/** A body larger than this is a download. No server needs so much to turn a token down. */
export const LARGEST_REJECTION = 16_384;

/**
 * Gives a backend the parsed body of each reply to one request, whichever `responseType` the caller
 * asked for.
 */
export class ReplyBodies {
  readonly #session: Session;
  readonly #request: HttpRequest<unknown>;
  #blobText?: string;

  constructor(session: Session, request: HttpRequest<unknown>) {
    this.#session = session;
    this.#request = request;
  }

  of(response: HttpResponseBase): unknown {
    let body = bodyOf(response);
    if (this.#request.responseType === 'json') return body;
    if (body instanceof Blob) body = this.#blobText ?? body;
    if (body instanceof ArrayBuffer && body.byteLength <= LARGEST_REJECTION) {
      body = new TextDecoder().decode(body);
    }
    return typeof body === 'string' && body.length <= LARGEST_REJECTION ? parseBody(body) : body;
  }

  /** A blob cannot be read synchronously, so its reply waits until it has been. */
  whenRead(events: HttpEvents): HttpEvents {
    if (this.#request.responseType !== 'blob') return events;
    const read = (outcome: unknown): Promise<unknown> | undefined => {
      this.#blobText = undefined;
      if (!isResponse(outcome)) return undefined;
      const blob = bodyOf(outcome);
      const isSmall = blob instanceof Blob && blob.size <= LARGEST_REJECTION;
      if (!isSmall || !needsBody(this.#session, replyOf(outcome))) return undefined;
      return blob.text().then((text) => (this.#blobText = text));
    };
    return events.pipe(
      concatMap((event) => read(event)?.then(() => event) ?? of(event)),
      catchError(
        (error: unknown) =>
          read(error)?.then(() => Promise.reject(error)) ?? throwError(() => error),
      ),
    );
  }

  mayHaveRun(rejection: Reply): boolean {
    return isMutationThatBegan(this.#request.serializeBody(), rejection);
  }
}

/**
 * Whether the backend looks at the body to judge this reply. Most go by the status alone, and then
 * no caller has to wait while a blob or a stream is read.
 */
export function needsBody(session: Session, reply: Reply): boolean {
  let wasRead = false;
  session.isRejected({
    ...reply,
    get body() {
      wasRead = true;
      return null;
    },
  });
  return wasRead;
}

/**
 * For a GraphQL request that is sent with no link, so that only its text is known. An error has a
 * path if execution began. Then a mutation is safe to replay only if each root field was turned down.
 */
export function isMutationThatBegan(requestText: unknown, { body }: Reply): boolean {
  const hasBegun = (result: unknown): boolean => {
    const paths = [dig(result, 'errors') ?? []]
      .flat()
      .flatMap((error) => String(dig(error, 'path') ?? '') || []);
    const data = dig(result, 'data');
    if (!isObject(data)) return paths.length > 0;
    return Object.keys(data).some((field) => field !== '__typename' && !paths.includes(field));
  };
  const isMutation =
    typeof requestText === 'string' && /"query"\s*:\s*".*\bmutation\b/.test(requestText);
  return isMutation && [body].flat().some(hasBegun);
}
