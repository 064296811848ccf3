import { HttpErrorResponse, HttpResponse } from '@angular/common/http';
import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import { catchError, map } from 'rxjs';
import { parseBody, type HttpEvents } from './replies';

/**
 * Sends a request for JSON, but lets a reply that is plain text through as that text. Angular
 * would fail it and lose the text, which may be a bare token or the `OK` to a logout.
 */
export function sendKeepingText(request: HttpRequest<unknown>, next: HttpHandlerFn): HttpEvents {
  if (request.responseType !== 'json') return next(request);
  return next(request.clone({ responseType: 'text' })).pipe(
    map((event) =>
      event instanceof HttpResponse ? event.clone({ body: parseBody(event.body) }) : event,
    ),
    catchError((thrown: unknown) => {
      if (!(thrown instanceof HttpErrorResponse)) throw thrown;
      const error = parseBody(thrown.error);
      throw new HttpErrorResponse({ ...thrown, url: thrown.url ?? undefined, error });
    }),
  );
}
