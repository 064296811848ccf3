import type { Credentials } from './credentials';

/** No refresh token: the access token buys its own successor. */
export function singleToken(base: Credentials, worksWhenExpired: boolean): Credentials {
  return {
    ...base,
    renewableUntil: ({ expiresAt = Infinity }) => (worksWhenExpired ? Infinity : expiresAt),
  };
}
