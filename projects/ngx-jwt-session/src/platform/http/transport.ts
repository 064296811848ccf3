import { HttpClient, HttpContext } from '@angular/common/http';
import type { HttpEvent, HttpHandlerFn, HttpInterceptorFn } from '@angular/common/http';
import { runInInjectionContext, type Injector } from '@angular/core';
import { defer, Observable, tap } from 'rxjs';
import { AUTH_CALL, SKIP_AUTH } from './context';
import { RUN_LAST } from './last-interceptor';
import { isResponse, replyOf } from './replies';
import { sendKeepingText } from './text-replies';
import { uncachedSender } from './uncached-sender';
import type { Transport } from '../../core/environment';
import type { Clock, InterceptedReply, Reply, ServerCall } from '../../core/ports';

/**
 * Sends the library's own calls through `HttpClient`, so that the app's interceptors shape them and
 * their replies. Whatever those do, the core also gets the reply as the server sent it.
 *
 * @param interceptorLimitMs How long an interceptor may sit on a reply before the call goes on without it.
 */
export function httpTransport(
  injector: Injector,
  clock: Clock,
  interceptorLimitMs: number,
): Transport {
  const sendPastCaches = uncachedSender();
  return (call, aroundSend) =>
    new Observable<InterceptedReply>((subscriber) => {
      let askedUrl: string;
      let original: Reply | undefined;
      let stopWaiting: (() => void) | undefined;
      const finish = (outcome?: unknown): void => {
        const intercepted = isResponse(outcome) ? replyOf(outcome) : original;
        // Angular fails a 2xx reply that is no JSON, and its text is then lost.
        const isTextLost = isResponse(outcome) && !outcome.ok && outcome.status < 300 && !original;
        if (intercepted) {
          subscriber.next({ ...intercepted, ...(isTextLost && { status: 0 }), original });
        } else if (outcome) subscriber.error(outcome);
        subscriber.complete();
      };
      const keep = (outcome: unknown): void => {
        if (!isResponse(outcome)) return;
        original = replyOf(outcome, undefined, askedUrl);
        stopWaiting = clock.after(interceptorLimitMs, finish);
        subscriber.add(stopWaiting);
      };
      // An interceptor that retries comes here more than once, and the last reply counts.
      const last: HttpInterceptorFn = (request, next) =>
        defer(() => {
          stopWaiting?.();
          original = undefined;
          askedUrl = request.urlWithParams;
          const network: HttpHandlerFn = (final) =>
            runInInjectionContext(injector, () => sendPastCaches(final, next, call));
          return sendKeepingText(request, (final) => aroundSend(final, network, call));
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
