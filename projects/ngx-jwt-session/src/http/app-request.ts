import type { HttpRequest } from '@angular/common/http';
import type { ActiveSession } from '../core/active-session';
import { authorizationOf, sendOn, type Delivery } from '../core/flows/send';
import { copyOf } from '../platform/http/context';
import { RUN_LAST } from '../platform/http/last-interceptor';
import { HttpExchange } from './http-exchange';
import { ReplayExchange } from './replay-exchange';

/** A request as the app made it, which has yet to get its token. */
export class AppRequest extends HttpExchange {
  isLeftAlone(active: ActiveSession): boolean {
    return this.request.headers.has(active.tokenHeader);
  }

  protected authorize(active: ActiveSession | undefined, delivery: Delivery): HttpRequest<unknown> {
    const { env, request } = this;
    if (!active && !delivery.whyNoToken) return request;
    const added = active && authorizationOf(delivery.session, active, !this.isRead());
    const context = copyOf(request.context).set(RUN_LAST, (final, next) =>
      sendOn(delivery, new ReplayExchange(env, final, next, active, added)),
    );
    if (!added) return request.clone({ context });
    let { headers } = request;
    for (const [name, value] of added.headers) {
      if (!request.headers.has(name)) headers = headers.set(name, value);
    }
    const { withCredentials } = added;
    // Angular keeps a reply out of the transfer cache only for the header names that it knows.
    return request.clone({ headers, context, withCredentials, transferCache: false });
  }
}
