import { HttpContext, HttpResponse, HttpResponseBase } from '@angular/common/http';
import type { HttpClient, HttpErrorResponse } from '@angular/common/http';
import { catchError, map, of } from 'rxjs';
import type { AuthBackend, AuthReply } from '../session/backend';
import type { Transport } from '../session/ports';
import { SKIP_AUTH } from './context';

export function replyOf(response: HttpResponseBase): AuthReply {
  const body: unknown =
    response instanceof HttpResponse ? response.body : (response as HttpErrorResponse).error;
  // Angular reports a 2xx body that is no JSON as a parse error, and `fetch` loses its text.
  const isUnparsed = response.status < 300 && !response.ok;
  return {
    status: response.status,
    body: isUnparsed ? '<not JSON>' : body,
    header: (name) => response.headers.get(name),
  };
}

/** Through `HttpClient`, so that the app's other interceptors apply. */
export function httpTransport(
  http: () => HttpClient,
  { refreshCookie }: AuthBackend,
  document: Document,
): Transport {
  return (url, { method = 'POST', body, form, headers, params }) => {
    const sentHeaders = { ...headers };
    if (form) sentHeaders['Content-Type'] = 'application/x-www-form-urlencoded';
    if (typeof refreshCookie === 'object') {
      const prefix = `${refreshCookie.csrfCookie}=`;
      const cookie = document.cookie.split('; ').find((pair) => pair.startsWith(prefix));
      if (cookie) {
        sentHeaders[refreshCookie.csrfHeader] = decodeURIComponent(cookie.slice(prefix.length));
      }
    }
    return http()
      .request(method, url, {
        body: form ? encodeForm(form) : body,
        headers: sentHeaders,
        params,
        observe: 'response',
        withCredentials: !!refreshCookie,
        transferCache: false,
        context: new HttpContext().set(SKIP_AUTH, true),
      })
      .pipe(
        catchError((error: unknown) => {
          if (error instanceof HttpResponseBase) return of(error);
          throw error;
        }),
        map(replyOf),
      );
  };
}

function encodeForm(form: object): string {
  const fields = Object.entries(form).filter(([, value]) => value !== undefined && value !== null);
  return String(new URLSearchParams(fields));
}
