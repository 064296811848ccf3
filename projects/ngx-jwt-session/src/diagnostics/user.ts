import type { AuthError } from '../core/auth-error';
import type { Advisor } from './advisor';

export function adviseOnCachedUser(advisor: Advisor): void {
  advisor.advise(
    'cached user',
    "After a new login, withUser's load gave the last user again, with no request through " +
      "HttpClient, authFetch or authLink. If it reads a cache, such as shareReplay or Apollo's, " +
      "the next person gets this one's name and roles. Give withUser a url, which is never cached.",
    'the-next-user-has-the-last-ones-name',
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
