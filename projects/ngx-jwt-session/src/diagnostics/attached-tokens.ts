import type { AuthBackend, AuthReply } from '../core/backend';
import { claimsOf, expiryOf, userOf } from '../core/tokens/claims';
import { cleanToken } from '../core/tokens/clean';
import { unlessItThrows } from '../core/unknown-data';
import type { Advisor } from './advisor';

/** At an API reply with a new token that cannot be compared with the session's, and so is ignored. */
export function adviseOnAttachedToken(advisor: Advisor, reply: AuthReply): void {
  const { env, state } = advisor.runtime!.session;
  const { backend } = env;
  const current = state.active?.record.accessToken;
  const token = unlessItThrows(() => cleanToken(backend.readAttachedTokens?.(reply).accessToken));
  if (!current || !token || token === current) return;
  const cause = lackOf(backend, token, 'new') ?? lackOf(backend, current, 'current');
  if (!cause) return;
  advisor.advise(
    'attached token',
    `The token from readAttachedTokens was ignored, because ${cause}. The library takes only a JWT ` +
      'of the same user that expires later than the current one. For any other, read the header ' +
      'in an interceptor, and call auth.updateTokens().',
    'users-are-signed-out-too-soon',
  );
}

function lackOf(backend: AuthBackend, token: string, which: string): string | undefined {
  const subject = `the ${which} token`;
  if (!claimsOf(token)) return `${subject} is no JWT`;
  if (!expiryOf(backend, token)) return `${subject} has no expiry`;
  if (!userOf(backend, token)) return `${subject} names no user that the backend's userId finds`;
  return undefined;
}
