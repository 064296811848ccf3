import type { HttpRequest } from '@angular/common/http';
import type { AuthReply } from '../core/backend';
import { isSuccess } from '../core/flows/kinds-of-reply';
import type { ServerCall } from '../core/ports';
import { unlessItThrows } from '../core/unknown-data';
import { isReadMethod } from '../platform/http/replies';
import type { Advisor } from './advisor';
import { DEFAULT_CSRF_HEADER } from '../modes/cookies/csrf-cookie';
import type { CsrfOptions } from '../modes/cookies/csrf';

const DEFAULT_CSRF_COOKIE = 'XSRF-TOKEN';

/** At a write that is turned down while the page cannot read the cookie with its CSRF token. */
export function adviseOnCsrfCookie(
  advisor: Advisor,
  request: HttpRequest<unknown>,
  reply: AuthReply,
  call?: ServerCall,
): void {
  const { session, isServer } = advisor.runtime!;
  const { mode, cookies } = session.env;
  const options: CsrfOptions = mode.csrfNames ?? {};
  const { csrfHeader = DEFAULT_CSRF_HEADER, csrfCookie, refreshCsrfCookie = csrfCookie } = options;
  if (isServer || !request.withCredentials || isReadMethod(request.method)) return;

  if (request.headers.has(csrfHeader)) {
    // Only a login's token is sure to be new. Any other may be turned down for its age.
    const name = csrfCookie ?? DEFAULT_CSRF_COOKIE;
    if (call?.name !== 'login' || cookies.get(name) || isSuccess(reply)) return;
    if (!unlessItThrows(() => options.isCsrfRefused?.(reply))) return;
    advisor.advise(
      'csrf token from csrfUrl',
      `The login got HTTP ${reply.status} with the CSRF token from the reply of csrfUrl. If the server ` +
        `wants the token of a cookie, there is no cookie '${name}'. ${describeCookies()} Check that, and csrfHeader.`,
      'writes-are-refused-with-cookies',
    );
    return;
  }

  const given =
    call?.name === 'refresh' || call?.name === 'logout' ? refreshCsrfCookie : csrfCookie;
  // With csrfUrl, the app has said that the server wants a token.
  const name =
    given ?? (options.csrfUrl && call?.name === 'login' ? DEFAULT_CSRF_COOKIE : undefined);
  // Many servers set the cookie only at the login, whose other refusals are about the password.
  const refusals = call?.name === 'login' ? [403, 419] : [400, 401, 403, 419, 422];
  if (!name || !refusals.includes(reply.status) || cookies.get(name)) return;
  advisor.advise(
    `csrf cookie ${name}`,
    `A write got HTTP ${reply.status}, and had no CSRF token, because there is no cookie '${name}'. ` +
      `${describeCookies()} Check that and csrfCookie, or give csrfUrl.`,
    'writes-are-refused-with-cookies',
  );
}

function describeCookies(): string {
  const names = (unlessItThrows(() => document.cookie) ?? '')
    .split('; ')
    .map((pair) => pair.split('=')[0]);
  return (
    `The cookies that this page can read are: ${names.join(', ') || '(none)'}. A cookie is hidden ` +
    "if its Path does not cover the page, as under Spring's context path: give it the path '/'."
  );
}
