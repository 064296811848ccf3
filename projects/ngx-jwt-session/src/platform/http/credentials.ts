import type { HttpRequest } from '@angular/common/http';
import type { Authorization } from '../../core/active-session';

/** Takes the headers and the cookies that the library has `added` off a request again. */
export function withoutCredentials(request: HttpRequest<unknown>, added: Authorization): HttpRequest<unknown> {
  return request.clone({
    headers: added.headers.reduce((all, [name]) => all.delete(name), request.headers),
    withCredentials: request.withCredentials && !added.withCredentials,
  });
}
