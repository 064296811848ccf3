import type { HttpEvent, HttpRequest } from '@angular/common/http';
import { inject } from '@angular/core';
import { tap } from 'rxjs';
import { defaultParts } from '../backends/rest-backend';
import type { AuthReply } from '../core/backend';
import { isGraphqlError, isHtml, isRejectedReply, isSuccess } from '../core/flows/kinds-of-reply';
import type { SessionPlugin } from '../core/plugin';
import type { CallName, ServerCall } from '../core/ports';
import { dig } from '../core/unknown-data';
import { wasRedirected } from '../core/flows/pages-and-redirects';
import { hasLastInterceptor } from '../platform/http/last-interceptor';
import { isResponse, replyOf } from '../platform/http/replies';
import type { Runtime } from '../runtime/runtime';
import { Advisor } from './advisor';
import { adviseOnAttachedToken } from './attached-tokens';
import { adviseOnCsrfCookie } from './csrf';
import { adviseOnFields, adviseOnRefreshName, keysOfReply } from './field-names';
import { adviseOnUnknownErrors } from './graphql-errors';
import { adviseOnMissedRefusal } from './missed-refusal';
import { adviseOnRolesInOneString } from './roles';

/**
 * A plugin that explains a failed login, refresh or logout, a request that CORS has stopped, and a
 * token in a reply that is ignored.
 */
export function adviseOnServerCalls(runtime: Runtime): SessionPlugin {
  const advisor = inject(Advisor);
  advisor.watch(runtime);
  if (!hasLastInterceptor()) {
    advisor.advise(
      'no last interceptor',
      'This version of Angular does not let the library run after your interceptors, so one of them could hide a 401 from it. Update ngx-jwt-session.',
      'a-warning-about-your-version',
    );
  }
  return {
    aroundSend(request, next, call) {
      const look = (outcome: unknown): void => {
        if (!isResponse(outcome)) return;
        const { origin, address } = advisor.addressOf(request.url);
        const target = `${request.method} ${address}`;
        const reply = replyOf(outcome, undefined, request.urlWithParams);
        const isCrossOrigin = origin !== advisor.addressOf('/').origin;
        const isTimeout = dig(reply.body, 'name') === 'TimeoutError';
        if (!reply.status && isCrossOrigin && !isTimeout && !runtime.isServer && navigator.onLine) {
          adviseOnCors(advisor, target, origin, request.withCredentials);
        } else if (call && call.name in runtime.session.env.endpoints) {
          adviseOnEndpoint(advisor, call.name, target, reply);
          adviseOnFields(advisor, call, reply);
          if (call.name === 'logout') adviseOnRefusedLogout(advisor, request, reply);
        }
        adviseOnCsrfCookie(advisor, request, reply, call);
      };
      return next(request).pipe(tap<HttpEvent<unknown>>({ next: look, error: look }));
    },

    aroundCall: (call, next) =>
      next(call).pipe(tap(({ isMadeUp }) => isMadeUp && adviseOnMadeUpReply(advisor, call))),

    onApiReply: (_auth, reply) => adviseOnAttachedToken(advisor, reply),

    onChange() {
      const { env, state } = runtime.session;
      const claims = state.active?.claims;
      if (!claims || env.backend.roles === defaultParts.roles) return;
      adviseOnRolesInOneString(advisor, () => env.backend.roles(claims));
    },

    onLogin(record, { reply }) {
      const { endpoints, mode } = runtime.session.env;
      if (reply) adviseOnRefreshName(advisor, reply);
      if (!reply || !endpoints.refresh || mode.renewableUntil(record)) return;
      advisor.advise(
        'no refresh token',
        'endpoints.refresh is set, but no refresh token was found in the reply to the login, which ' +
          `has the keys ${keysOfReply(reply).join(', ') || '(none)'}. The session will end when the access ` +
          'token does. In the backend, set readTokens if it is in the reply, refreshCookie if it is in a ' +
          'cookie, or renewWith if the server refreshes with the access token.',
        'users-are-signed-out-too-soon',
      );
    },

    onFailure(call, failure) {
      const { isTokenless, reply } = failure;
      if (call === 'login') adviseOnMissedRefusal(advisor, failure);
      adviseOnUnknownErrors(advisor, call, failure);
      if (!isTokenless) return;
      const keys = keysOfReply(reply!).join(', ');
      advisor.advise(
        `no token in ${call}`,
        `The ${call} succeeded, but no access token was found in its reply, which has ` +
          `${keys ? `the keys ${keys}` : 'no keys'}. If the token is there, point to it with ` +
          "the backend's readTokens. If the server set a cookie in its place, use " +
          'withBackend(cookieSession()). If it asks for a second factor, set readChallenge. If ' +
          'this is its way to say no, set isRefused.',
        'the-login-fails-with-bad-response',
      );
    },
  };
}

function adviseOnRefusedLogout(
  advisor: Advisor,
  { headers, withCredentials }: HttpRequest<unknown>,
  reply: AuthReply,
): void {
  const { status } = reply;
  const hasErrors = isGraphqlError(reply);
  if (!hasErrors && ![400, 401, 403, 415, 419, 422].includes(status)) return;
  // The rejection of a request with credentials only means that those have expired.
  const isRejected = status === 401 || isRejectedReply(advisor.runtime!.session.env.backend, reply);
  if (isRejected && (withCredentials || headers.has('Authorization'))) return;
  advisor.advise(
    'refused logout',
    `The server answered the logout with ${hasErrors ? 'errors' : `HTTP ${status}`}, so the session may still be valid there. ` +
      'claims() and user() are already empty when the request passes your interceptors. If the ' +
      "server needs a header or another body, add it in the backend's logout function.",
    'the-server-refuses-the-logout',
  );
}

function adviseOnMadeUpReply(advisor: Advisor, { url }: ServerCall): void {
  advisor.advise(
    'made-up reply',
    `One of your interceptors answered the request to ${advisor.addressOf(url).address} without ` +
      "asking the server. That reply could be the last user's, so the library ignores it. Have the " +
      'interceptor pass on requests whose context has AUTH_CALL.',
    'the-login-works-but-there-is-no-user',
  );
}

function adviseOnCors(advisor: Advisor, target: string, origin: string, hasCookies: boolean): void {
  advisor.advise(
    `cors ${origin}`,
    `${target} got no answer. It goes to another origin, so unless that server is down, CORS is ` +
      `the likely cause. The server must allow the origin ${advisor.addressOf('/').origin}` +
      `${hasCookies ? ' with credentials' : ''}, and the request's headers. Or use the dev server's proxy.`,
    'the-server-is-unavailable',
  );
}

function adviseOnEndpoint(
  advisor: Advisor,
  call: CallName,
  target: string,
  reply: AuthReply,
): void {
  // A dev server answers a path that it does not know with the app's own page.
  const isPage = isSuccess(reply) && isHtml(reply);
  if (!isPage && reply.status !== 404 && reply.status !== 405) return;
  // A framework's own login and logout do answer with a page, or lead on to one.
  const { env, user } = advisor.runtime!.session;
  const isFrameworksPage = wasRedirected(env, reply) || (isHtml(reply) && reply.status !== 405);
  if (env.mode.inCookies === 'everything' && user.lookup?.hasUrl && isFrameworksPage) return;
  advisor.advise(
    `endpoint ${target}`,
    `The ${call} went to ${target}, which answered with ${isPage ? 'a web page' : `HTTP ${reply.status}`}. ` +
      `Check endpoints.${call}, any interceptor that changes URLs, and the dev server's proxy.`,
    'the-login-gets-404',
  );
}
