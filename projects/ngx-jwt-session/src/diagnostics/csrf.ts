import type { HttpRequest } from '@angular/common/http';
import type { AuthReply } from '../core/backend';
import type { ServerCall } from '../core/ports';
import { unlessItThrows } from '../core/unknown-data';
import { isReadMethod } from '../platform/http/replies';
import type { Advisor } from './advisor';
import { DEFAULT_CSRF_HEADER } from '../modes/cookies/csrf-cookie';

/**
 * At a write that is turned down, and has gone with no CSRF token because its cookie is not there.
 */
export function adviseOnCsrfCookie(
  advisor: Advisor,
  request: HttpRequest<unknown>,
  { status }: AuthReply,
  call?: ServerCall,
): void {
  const { session, isServer } = advisor.runtime!;
  const { mode, cookies } = session.env;
  const { csrfHeader, csrfCookie, refreshCsrfCookie = csrfCookie } = mode.csrfNames ?? {};
  const name = call?.name === 'refresh' || call?.name === 'logout' ? refreshCsrfCookie : csrfCookie;
  // Many servers set the cookie only at the login, whose other refusals are about the password.
  const refusals = call?.name === 'login' ? [403, 419] : [400, 401, 403, 419, 422];
  const needsToken = request.withCredentials && !isReadMethod(request.method);
  if (isServer || !name || !needsToken || !refusals.includes(status)) return;
  if (cookies.get(name) || request.headers.has(csrfHeader ?? DEFAULT_CSRF_HEADER)) return;
  const names = (unlessItThrows(() => document.cookie) ?? '')
    .split('; ')
    .map((pair) => pair.split('=')[0]);
  advisor.advise(
    `csrf cookie ${name}`,
    `A write got HTTP ${status}, and had no CSRF token, because there is no cookie '${name}'. The cookies ` +
      `that this page can read are: ${names.join(', ') || '(none)'}. Check csrfCookie, or give csrfUrl.`,
    'writes-are-refused-with-cookies',
  );
}
