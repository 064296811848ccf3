import { badConfig } from '../../core/auth-error';
import type { AuthBackend } from '../../core/backend';
import type { AuthEndpoints } from '../../core/ports';
import { withoutTokens } from '../../core/tabs/record';
import { cleanTokens } from '../../core/tokens/clean';
import type { ModeSetup } from '../mode-setup';
import { COOKIE_MODE, cookieParts } from './cookie-flows';
import { csrfHeaders, csrfTokenInCookie } from './csrf-cookie';

/**
 * The refresh token is an HttpOnly cookie, and the access token is in memory only. The stored
 * record only says that there is a session.
 */
export function refreshInCookie(
  { refreshCookie }: AuthBackend,
  endpoints: AuthEndpoints,
): ModeSetup {
  if (!endpoints.refresh) throw badConfig('refreshCookie needs endpoints.refresh');
  const csrf = typeof refreshCookie === 'object' ? refreshCookie : {};
  return {
    mode: {
      ...COOKIE_MODE,
      inCookies: 'refresh-token',
      csrfNames: csrf,
      canAuthorize: (record) => !!record.accessToken,
      tokensFrom: (found) => ({ ...cleanTokens(found), refreshToken: undefined }),
      toStored: withoutTokens,
      canRestore: () => true,
    },
    plugins: [
      (session) =>
        cookieParts(session, (call, send) => {
          const token = csrfTokenInCookie(session.env, csrf, call.name);
          return send({ ...call, headers: { ...call.headers, ...csrfHeaders(csrf, token) } });
        }).plugin,
    ],
  };
}
