import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import type { SessionHooks } from '../../core/hooks';
import type { ServerCall } from '../../core/ports';
import type { HttpEvents } from './replies';

export type Fetch = (request: Request) => Promise<Response>;

/** The hooks of a feature that has to see requests as they leave, after the app's interceptors. */
export interface HttpHooks extends SessionHooks {
  /** Wraps each sending of a request for the API, or of the library's own `call`. */
  aroundSend?(request: HttpRequest<unknown>, next: HttpHandlerFn, call?: ServerCall): HttpEvents;
  /** The same for `authFetch`. */
  aroundFetch?(request: Request, next: Fetch): Promise<Response>;
  /** May take the place of the network for the library's own `call`, below every `aroundSend`. */
  carry?(request: HttpRequest<unknown>, next: HttpHandlerFn, call: ServerCall): HttpEvents;
}
