import { HttpClient, HttpContext } from '@angular/common/http';
import type { HttpEvent, HttpHandlerFn, HttpInterceptorFn } from '@angular/common/http';
import { runInInjectionContext, type Injector } from '@angular/core';
import { defer, Observable, tap } from 'rxjs';
import type { Clock, Reply, ServerCall, ShapedReply, Transport } from '../../core/ports';
import { AUTH_CALL, SKIP_AUTH } from './context';
import type { HttpHooks } from './http-hooks';
import { RUN_LAST } from './last-interceptor';
import { isResponse, replyOf } from './replies';
import { sendKeepingText } from './text-replies';
import { uncachedSender } from './uncached-sender';

/**
 * Sends the library's own calls through `HttpClient`, so that the app's interceptors shape them and
 * their replies. Whatever those do, the core also gets the reply as the server sent it.
 *
 * @param patienceMs How long an interceptor may sit on a reply before the call goes on without it.
 */
export function httpTransport(
  injector: Injector,
  clock: Clock,
  hooks: HttpHooks,
  patienceMs: number,
): Transport {
  const sendPastCaches = uncachedSender();
  return (call) =>
    new Observable<ShapedReply>((subscriber) => {
      let askedUrl: string;
      let unshaped: Reply | undefined;
      let stopWaiting: (() => void) | undefined;
      const finish = (outcome?: unknown): void => {
        const shaped = isResponse(outcome) ? replyOf(outcome) : unshaped;
        // Angular fails a 2xx reply that is no JSON, and its text is then lost.
        const isTextLost = isResponse(outcome) && !outcome.ok && outcome.status < 300 && !unshaped;
        if (shaped) subscriber.next({ ...shaped, ...(isTextLost && { status: 0 }), unshaped });
        else if (outcome) subscriber.error(outcome);
        subscriber.complete();
      };
      const keep = (outcome: unknown): void => {
        if (!isResponse(outcome)) return;
        unshaped = replyOf(outcome, undefined, askedUrl);
        stopWaiting = clock.after(patienceMs, finish);
        subscriber.add(stopWaiting);
      };
      // An interceptor that retries comes here more than once, and the last reply counts.
      const last: HttpInterceptorFn = (request, next) =>
        defer(() => {
          stopWaiting?.();
          unshaped = undefined;
          askedUrl = request.urlWithParams;
          const network: HttpHandlerFn = (final) =>
            runInInjectionContext(injector, () => sendPastCaches(final, next, call));
          return sendKeepingText(
            request,
            (final) => hooks.aroundSend?.(final, network, call) ?? network(final),
          );
        }).pipe(tap<HttpEvent<unknown>>({ next: keep, error: keep }));
      return request(injector.get(HttpClient), call, last).subscribe({
        next: finish,
        error: finish,
        complete: finish,
      });
    });
}

function request(http: HttpClient, call: ServerCall, last: HttpInterceptorFn): Observable<unknown> {
  const { url, method = 'POST', body, headers, params, withCredentials } = call;
  return http.request(method, url, {
    body,
    headers: { ...headers },
    params,
    observe: 'response',
    withCredentials,
    transferCache: false,
    context: new HttpContext().set(SKIP_AUTH, true).set(AUTH_CALL, call.name).set(RUN_LAST, last),
  });
}
