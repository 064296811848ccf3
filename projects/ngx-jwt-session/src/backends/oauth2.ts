import { badConfig } from '../core/auth-error';
import type { AuthBackend } from '../core/backend';
import { isSuccess } from '../core/flows/kinds-of-reply';
import { dig } from '../core/unknown-data';
import { isBarredAccount } from './barred-account';
import { restBackend } from './rest-backend';

export interface OAuth2Options extends Partial<AuthBackend> {
  /** A public client: a browser cannot keep a client secret. */
  readonly clientId: string;
  readonly scope?: string;
}

/**
 * An OAuth 2 token endpoint (password and refresh grants) and revocation endpoint, as in Keycloak.
 * Log in with `{ username, password }`.
 *
 * @example
 * withBackend(oauth2({ clientId: 'web', scope: 'offline_access' }))
 */
export function oauth2({ clientId: client_id, scope, ...overrides }: OAuth2Options): AuthBackend {
  if (!client_id) throw badConfig('oauth2 needs a clientId');
  return restBackend({
    login: (credentials) => ({
      form: { scope, ...credentials, grant_type: 'password', client_id },
    }),
    refresh: ({ refreshToken: refresh_token }) => ({
      form: { grant_type: 'refresh_token', refresh_token, client_id },
    }),
    logout: ({ accessToken, refreshToken }) => ({
      form: {
        token: refreshToken ?? accessToken,
        token_type_hint: refreshToken ? 'refresh_token' : 'access_token',
        client_id,
      },
    }),
    // The other error codes blame the client's set-up, not the user.
    isRefused: (reply, call) =>
      dig(reply.body, 'error') === 'invalid_grant' ||
      (call === 'login' && !isSuccess(reply) && isBarredAccount(reply)),
    ...overrides,
  });
}
