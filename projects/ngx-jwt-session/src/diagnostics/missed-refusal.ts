import type { Failure } from '../core/failure';
import { dig, unlessItThrows } from '../core/unknown-data';
import { showsRefusal } from '../modes/cookies/session-login';
import type { Advisor } from './advisor';

/**
 * At a login that left nobody signed in, although the app's own `isRefused` found no fault with it.
 * Over a live session, the library would have had only that function to go by.
 */
export function adviseOnMissedRefusal(advisor: Advisor, { error, reply }: Failure): void {
  const { backend, mode } = advisor.runtime!.session.env;
  const hasOwnIsRefused = !!dig(mode.csrfNames, 'isRefused');
  if (!hasOwnIsRefused || error.code !== 'invalid-credentials' || !reply) return;
  const isSeen = [reply, reply.original ?? reply].some(
    (each) => showsRefusal(each) || unlessItThrows(() => backend.isRefused(each, 'login')),
  );
  if (isSeen) return;
  advisor.advise(
    'missed refusal',
    `The login left nobody signed in, but your isRefused did not know its reply: HTTP ${reply.status} ` +
      `from ${advisor.addressOf(reply.url ?? '').address}. If that is how the server refuses a ` +
      'password, add it to isRefused. Otherwise a user who is signed in passes with a wrong one.',
    'a-wrong-password-passes',
  );
}
