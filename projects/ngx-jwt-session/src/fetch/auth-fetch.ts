import { inject, PendingTasks } from '@angular/core';
import { filter, startWith, take } from 'rxjs';
import type { Authorization, UserSessionId } from '../core/active-session';
import { AuthError, sessionGone } from '../core/auth-error';
import type { Fetch } from '../core/plugin';
import type { Session } from '../core/session';
import type { MaybePromise } from '../core/time-limit';
import { Advisor } from '../diagnostics/advisor';
import { adviseOnUnlistedFetch } from '../diagnostics/api-requests';
import { ADDED_BY_LINK_OPTION, FROM_OUTSIDE } from '../platform/http/context';
import { injectRuntime } from '../runtime/runtime';
import { FetchAdapter, withOptions } from './fetch-adapter';

type LinkInit = RequestInit & { readonly [ADDED_BY_LINK_OPTION]?: Authorization };

/**
 * `fetch` with the interceptor's rules: a fresh token for the `apiUrls`, one shared refresh and one
 * replay. Call it in an injection context. If the session has ended, the reply has status 401. If
 * it only could not be refreshed, the call rejects with an `AuthError`.
 *
 * @example
 * private readonly fetch = authFetch();
 * const response = await this.fetch('/api/report', { method: 'POST', body });
 */
export function authFetch(): typeof fetch {
  const { session, baseUrl, isApiUrl } = injectRuntime();
  const pendingTasks = inject(PendingTasks);
  const advisor = ngDevMode ? inject(Advisor) : undefined;

  return async (input, init?: LinkInit) => {
    const target = input instanceof Request ? input : new URL(input, baseUrl());
    const request = new Request(target, init);
    const isApi = isApiUrl(request.url);
    const addedByLink = init?.[ADDED_BY_LINK_OPTION];
    if (addedByLink) {
      if (isApi) return apiFetch(session)(request);
      // The mark is on the reply, which all operations of a batch see.
      return Object.assign(await fetch(without(addedByLink, request)), { [FROM_OUTSIDE]: true });
    }
    const userSessionId = session.requests.currentUserSession();
    // A server render waits for it.
    if (isApi && (userSessionId || session.plugins.flows.authorize)) {
      return sendAs(session, userSessionId, request).finally(pendingTasks.add());
    }

    const response = await fetch(request);
    if (ngDevMode && !isApi) adviseOnUnlistedFetch(advisor!, request, response.status);
    return response;
  };
}

function apiFetch({ plugins }: Session): Fetch {
  return (request) => plugins.aroundFetch(request, (final) => fetch(final));
}

/** The link cannot see the URL that the next link posts to. Here it is known. */
function without(added: Authorization, request: Request): Request {
  added.headers.forEach(([name]) => request.headers.delete(name));
  return added.withCredentials ? withOptions(request, { credentials: 'same-origin' }) : request;
}

function sendAs(
  session: Session,
  userSessionId: MaybePromise<UserSessionId | undefined>,
  given: Request,
): Promise<Response> {
  const controller = following(given.signal);
  const { signal } = controller;
  const adapter = new FetchAdapter(session, given, (request) =>
    apiFetch(session)(withOptions(request, { signal })),
  );
  return new Promise<Response>((resolve, reject) => {
    signal.throwIfAborted();
    const subscription = session.requests
      .send(userSessionId, adapter)
      .subscribe({ next: resolve, error: reject });
    const giveUp = (): void => {
      subscription.unsubscribe();
      reject(signal.reason);
    };
    signal.addEventListener('abort', giveUp);
    subscription.add(() => signal.removeEventListener('abort', giveUp));
  })
    .then((response) => {
      const isEndless = response.headers.get('Content-Type')?.startsWith('text/event-stream');
      if (isEndless) abortWithSession(session, adapter.sentAs, controller);
      signal.throwIfAborted();
      return response;
    })
    .catch(asResponse);
}

/**
 * A controller that aborts when `signal` does. Angular supports browsers with no `AbortSignal.any`.
 */
function following(signal: AbortSignal): AbortController {
  const controller = new AbortController();
  const follow = (): void => controller.abort(signal.reason);
  if (signal.aborted) follow();
  else signal.addEventListener('abort', follow);
  return controller;
}

/** A stream of events would go on bringing one user's data to the next. */
function abortWithSession(
  { state }: Session,
  sentAs: UserSessionId | undefined,
  controller: AbortController,
): void {
  const id = sentAs ?? state.active?.userSessionId;
  state.changes
    .pipe(
      // The session may have ended while the headers were on their way.
      startWith(undefined),
      filter(() => state.active?.userSessionId !== id),
      take(1),
    )
    .subscribe(() => controller.abort(sessionGone(state.active)));
}

/** The end of a session is a 401, as the server would have said. Other errors stay errors. */
function asResponse(error: unknown): Response {
  if (!(error instanceof AuthError) || error.code === 'unavailable') throw error;
  const body = JSON.stringify({ code: error.code, message: error.message });
  return new Response(body, { status: 401, headers: { 'Content-Type': 'application/json' } });
}
