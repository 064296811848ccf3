import type { AuthError } from '../core/auth-error';
import type { SessionId } from '../core/tabs/record';
import { isObject, unlessItThrows } from '../core/unknown-data';
import type { Runtime } from '../runtime/runtime';
import type { Advisor } from './advisor';
import { keysOfReply } from './field-names';
import { describeErrors, hasGraphqlErrors } from './graphql-errors';
import { adviseOnRolesInOneString } from './roles';

/** Looks for slips in the options of `withUser`: at once, and in each user that is loaded. */
export function adviseOnUserOptions(
  advisor: Advisor,
  { session }: Runtime,
  options: { url?: string; load?: unknown; roles?(user: unknown): unknown },
): void {
  if (session.env.mode.inCookies === 'everything' && options.load && !options.url) {
    advisor.advise(
      'load with cookies',
      'withUser has load but no url. With cookieSession, only the server knows whether the session ' +
        "has ended, and an answer from a cache such as Apollo's hides that. Give withUser a url.",
      'the-user-stays-after-the-session-has-ended',
    );
  }
  session.updates.subscribe(() => {
    const { active } = session.state;
    const user = active && session.user.profileOf(active).user;
    if (user) adviseOnRolesInOneString(advisor, () => options.roles?.(user));
  });
}

/** Hears of each user that `load` returns, and of how many requests that took. */
export type CacheCheck = (sessionId: SessionId, user: unknown, requestCount: number) => void;

export function adviseOnCachedUsers(advisor: Advisor): CacheCheck {
  let last: { readonly sessionId: SessionId; readonly json?: string } | undefined;
  return (sessionId, user, requestCount) => {
    const before = last;
    last = { sessionId, json: unlessItThrows(() => JSON.stringify(user)) };
    if (requestCount || !before || before.sessionId === sessionId || before.json !== last.json) {
      return;
    }
    advisor.advise(
      'cached user',
      "After a new login, withUser's load gave the last user again, with no request through " +
        "HttpClient, authFetch or authLink. If it reads a cache, such as shareReplay or Apollo's, " +
        "the next person gets this one's name and roles. Give withUser a url, which is never cached.",
      'the-next-user-has-the-last-ones-name',
    );
  };
}

export function adviseOnFailedUserLoad(advisor: Advisor, { reply }: AuthError): void {
  if (!reply || ![200, 400, 404, 405, 410].includes(reply.status)) return;
  if (hasGraphqlErrors(reply)) {
    return advisor.advise(
      'errors of the user',
      `The load of the user got ${describeErrors(reply)}. If that is your server's answer to a bad ` +
        'token or a deleted user, give the backend an isRejected that knows them. If not, compare ' +
        "withUser's query with the server's schema.",
      'the-server-answers-with-graphql-errors',
    );
  }
  // What `load` gets from `HttpClient` for a web page is an object too.
  const hasUrl = advisor.runtime?.session.user.lookup?.hasUrl;
  if (hasUrl && reply.status === 200 && isObject(reply.body)) {
    return advisor.advise(
      'fromUrl threw',
      `withUser's fromUrl threw on a reply with the keys ${keysOfReply(reply).join(', ') || '(none)'}.`,
      'the-login-works-but-there-is-no-user',
    );
  }
  // A load fails with 200 when a dev server answers an unknown path with the app's own page.
  advisor.advise(
    'wrong user url',
    `The load of the user got ${reply.status === 200 ? 'no JSON' : `HTTP ${reply.status}`}. ` +
      "Check the url or load of withUser, and the dev server's proxy. If this is your server's answer " +
      'for a deleted user, have isRejected return true for it, so that they are signed out at once.',
    'the-login-works-but-there-is-no-user',
  );
}
