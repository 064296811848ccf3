import type { AuthError } from '../core/auth-error';
import type { Advisor } from './advisor';

export function adviseOnNoUserAfterLogin(advisor: Advisor): void {
  advisor.advise(
    'no user after login',
    'The login worked, but the load of the user was rejected or gave nobody, so the session has ' +
      'ended. Check the url or load of withUser, and that the request carries the token. A ' +
      'browser may not keep a cookie from another site.',
    'the-login-works-but-there-is-no-user',
  );
}

export function adviseOnFailedUserLoad(advisor: Advisor, { reply }: AuthError): void {
  // A load fails with 200 when a dev server answers an unknown path with the app's own page.
  if (!reply || ![200, 404, 405].includes(reply.status)) return;
  advisor.advise(
    'wrong user url',
    `The load of the user got ${reply.status === 200 ? 'no JSON' : `HTTP ${reply.status}`}. ` +
      "Check the url or load of withUser, and the dev server's proxy.",
    'the-login-works-but-there-is-no-user',
  );
}
