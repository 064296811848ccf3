import { badConfig } from '../auth-error';
import type { AuthBackend } from '../backend';
import type { AuthEndpoints } from '../ports';
import { withoutTokens } from '../tabs/record';
import { cleanTokens } from '../tokens/clean';
import { cookieFlows } from './cookie-flows';
import type { Credentials } from './credentials';
import { storedTokens } from './stored-tokens';

/**
 * The refresh token is an HttpOnly cookie, and the access token is in memory only. The stored
 * record is just a note that there is a session.
 */
export function refreshInCookie(
  { refreshCookie }: AuthBackend,
  endpoints: AuthEndpoints,
): Credentials {
  if (!endpoints.refresh) throw badConfig('refreshCookie needs endpoints.refresh');
  const csrf = typeof refreshCookie === 'object' ? refreshCookie : {};
  return {
    ...cookieFlows(() => csrf),
    canAuthorize: storedTokens.canAuthorize,
    tokensFrom: (found) => ({ ...cleanTokens(found), refreshToken: undefined }),
    toStored: withoutTokens,
    canRestore: () => true,
    renewableUntil: (record) => record.refreshExpiresAt ?? Infinity,
  };
}
