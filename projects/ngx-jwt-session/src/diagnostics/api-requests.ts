import type { HttpInterceptorFn, HttpRequest } from '@angular/common/http';
import { inject } from '@angular/core';
import { tap } from 'rxjs';
import type { ActiveSession } from '../core/active-session';
import { dig } from '../core/unknown-data';
import { CHECK_FOR_LINK, SKIP_AUTH } from '../platform/http/context';
import { RUN_LAST } from '../platform/http/last-interceptor';
import { Advisor } from './advisor';

/** Runs after the app's interceptors, and looks for a token that is missing or going astray. */
export const adviseOnApiRequests: HttpInterceptorFn = (request, next) => {
  const advisor = inject(Advisor);
  const { runtime } = advisor;
  const active = runtime?.session.state.active;
  const { context, headers, url } = request;
  if (!runtime || !active || (context.has(SKIP_AUTH) && context.get(SKIP_AUTH))) {
    return next(request);
  }

  const { origin, address } = advisor.addressOf(url);
  const isApi = runtime.isApiUrl(url);
  const isHandled = context.has(RUN_LAST);
  if (isHandled && !isApi && carriesCredentials(request, active)) {
    advisor.advise(
      `astray ${origin}`,
      `A request with the user's credentials is going to ${origin}, outside apiUrls: its URL was ` +
        'changed or hidden from authInterceptor. If that is your API, ' +
        `${howToList(advisor, origin)}. If not, ` +
        "narrow apiUrls to your API's paths, such as ['/api'], or list authInterceptor last.",
      'the-token-goes-to-another-host',
    );
  }
  if (isHandled || headers.has(active.tokenHeader)) return next(request);

  if (isApi && !context.has(CHECK_FOR_LINK) && !advisor.interceptedContexts.has(context)) {
    advisor.advise(
      'no interceptor',
      `${request.method} ${address} has no token, because authInterceptor is missing from the ` +
        'HttpClient that sent it. Add provideHttpClient(withInterceptors([authInterceptor])), ' +
        'also where a lazy route calls provideHttpClient by itself.',
      'every-request-gets-401',
    );
    return next(request);
  }
  const onError = (error: unknown): void => {
    const status = dig(error, 'status');
    if (!isApi) return adviseOnUnlisted(advisor, request.method, url, status);
    if (status !== 401) return;
    advisor.advise(
      `no token ${origin}`,
      `${request.method} ${address} got 401, and had no token. Its URL was outside apiUrls when ` +
        'authInterceptor saw it. List authInterceptor after the interceptor that changes URLs.',
      'every-request-gets-401',
    );
  };
  return next(request).pipe(tap({ error: onError }));
};

/** For a request that has had to wait for the session. */
export function adviseOnWaitingFile(advisor: Advisor, method: string, url: string): void {
  const { address } = advisor.addressOf(url);
  const isFile = /\.(json|svg|html|md|txt|css|js|xlf|po|png|jpe?g|webp|woff2?)$/i.test(address);
  if (!isFile || method !== 'GET' || advisor.runtime?.options.apiUrls) return;
  advisor.advise(
    'waiting file',
    `GET ${address} had to wait for a token, because apiUrls is not set and so covers the whole ` +
      "origin. If this is a static file, set apiUrls to your API's paths, such as ['/api'].",
    'static-files-wait-for-a-refresh',
  );
}

/** For a request of `authFetch` outside `apiUrls`. */
export function adviseOnUnlistedFetch(
  advisor: Advisor,
  { method, url, headers }: Request,
  status: number,
): void {
  const active = advisor.runtime?.session.state.active;
  if (active && !headers.has(active.tokenHeader)) adviseOnUnlisted(advisor, method, url, status);
}

function adviseOnUnlisted(advisor: Advisor, method: string, url: string, status: unknown): void {
  if (status !== 401 && status !== 403) return;
  const { origin, address } = advisor.addressOf(url);
  advisor.advise(
    `no token ${origin}`,
    `${method} ${address} got ${status}, and had no token. If it should have one, ` +
      `${howToList(advisor, origin)}.`,
    'every-request-gets-401',
  );
}

/** Gives the whole list, since one that the app sets replaces the default. */
function howToList(advisor: Advisor, origin: string): string {
  const ownOrigin = advisor.addressOf('/').origin;
  const listed = advisor.runtime!.apiUrls.map((url) => (url === ownOrigin ? '/' : url));
  const entries = [...new Set([...listed, origin])];
  return `add '${origin}' to apiUrls, which makes it ['${entries.join("', '")}']`;
}

function carriesCredentials(request: HttpRequest<unknown>, active: ActiveSession): boolean {
  return active.record.accessToken
    ? request.headers.has(active.tokenHeader)
    : request.withCredentials;
}
