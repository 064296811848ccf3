import type { AuthBackend } from '../core/backend';
import { restBackend } from './rest-backend';

/**
 * Django REST framework's Simple JWT. Log in with `{ username, password }`.
 *
 * @example
 * provideAuth({ endpoints: { login: '/api/token/', refresh: '/api/token/refresh/' } },
 *   withBackend(simpleJwt()))
 */
export function simpleJwt(overrides: Partial<AuthBackend> = {}): AuthBackend {
  return restBackend({
    refresh: ({ refreshToken }) => ({ body: { refresh: refreshToken } }),
    logout: ({ refreshToken }) => ({ body: { refresh: refreshToken } }),
    ...overrides,
  });
}
