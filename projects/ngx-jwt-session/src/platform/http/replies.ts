import { HttpResponse, HttpResponseBase } from '@angular/common/http';
import type { HttpErrorResponse, HttpEvent } from '@angular/common/http';
import type { Observable } from 'rxjs';
import type { Environment } from '../../core/environment';
import type { Reply } from '../../core/ports';

export type HttpEvents = Observable<HttpEvent<unknown>>;

/** A body larger than this is a download. No server needs so much to turn a token down. */
export const LARGEST_REJECTION = 16_384;

/** Whether an outcome of `HttpClient` is a server's whole answer, or the lack of one. */
export function isResponse(outcome: unknown): outcome is HttpResponseBase {
  return outcome instanceof HttpResponseBase && ('body' in outcome || 'error' in outcome);
}

export function bodyOf(response: HttpResponseBase): unknown {
  return response instanceof HttpResponse ? response.body : (response as HttpErrorResponse).error;
}

export function replyOf(
  response: HttpResponseBase,
  body = bodyOf(response),
  askedUrl?: string,
): Reply {
  const { status, headers, url } = response;
  return { status, body, url: url ?? undefined, askedUrl, header: (name) => headers.get(name) };
}

/** JSON as Angular reads it, with or without the prefix against XSSI. Other text stays text. */
export function parseBody(body: unknown): unknown {
  if (typeof body !== 'string') return body;
  try {
    return JSON.parse(body.replace(/^\)\]\}',?\n/, '') || 'null');
  } catch {
    return body;
  }
}

/**
 * Whether the backend looks at the body to judge this reply. Most go by the status alone, and then
 * no caller has to wait while a blob or a stream is read.
 */
export function needsBody({ isRejected }: Environment, reply: Reply): boolean {
  let wasRead = false;
  isRejected({
    ...reply,
    get body() {
      wasRead = true;
      return null;
    },
  });
  return wasRead;
}

export function isReadMethod(method: string): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'QUERY';
}
