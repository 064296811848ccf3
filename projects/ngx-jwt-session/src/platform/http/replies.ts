import { HttpEventType, type HttpResponseBase } from '@angular/common/http';
import type { HttpEvent } from '@angular/common/http';
import type { Observable } from 'rxjs';
import type { Reply } from '../../core/ports';
import { isObject } from '../../core/unknown-data';

export type HttpEvents = Observable<HttpEvent<unknown>>;

/**
 * Whether an outcome of `HttpClient` is a server's whole answer, or the lack of one. A stand-in for
 * the network, such as `angular-in-memory-web-api`, may fail with a plain object in its place.
 */
export function isResponse(outcome: unknown): outcome is HttpResponseBase {
  const hasStatus = isObject(outcome) && typeof outcome['status'] === 'number';
  return hasStatus && outcome['type'] !== HttpEventType.ResponseHeader;
}

export function bodyOf(response: HttpResponseBase): unknown {
  const { body, error } = response as { body?: unknown; error?: unknown };
  return body ?? error ?? null;
}

export function replyOf(
  response: HttpResponseBase,
  body = bodyOf(response),
  askedUrl?: string,
): Reply {
  const { status, headers, url } = response;
  return {
    status,
    body,
    url: url ?? undefined,
    askedUrl,
    header: (name) => headers?.get?.(name) ?? null,
  };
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

export function isReadMethod(method: string): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'QUERY';
}
