import { InjectionToken } from '@angular/core';
import type { Observable } from 'rxjs';
import { badConfig } from '../../core/auth-error';
import type { Claims } from '../../core/backend';
import { check, isUrl, type Rule } from '../../runtime/config-checks';
import { authFeature, type AuthFeature } from '../../runtime/feature';
import { UserKeeper } from './user-keeper';

type Loaded<User> = PromiseLike<User | null | undefined> | Observable<User | null | undefined>;

export interface UserOptions<User> {
  /** A URL inside `apiUrls` whose answer to a GET is the user. */
  readonly url?: string;
  /** In place of `url`: gets the user in any way. It runs in an injection context. */
  load?(): Loaded<User>;
  /** Takes the user from the body of the login's reply, which saves the first request. */
  fromLogin?(body: unknown): User | null | undefined;
  /** A list of roles, or one string that separates them by commas or spaces. */
  roles?(user: User): unknown;
  /** What tells one user from another. */
  id?(user: User): unknown;
  /** With cookies: ask the server at the start for a session that it began by itself. */
  readonly findSession?: boolean;
}

/** For `provideAuthTesting`, which reads a test's user as the app would. */
export const USER_OPTIONS = /* @__PURE__ */ new InjectionToken<UserOptions<unknown>>('');

/**
 * Loads the signed-in user, for `auth.user()` and for the roles that guards check.
 *
 * @example
 * provideAuth({ endpoints }, withUser<User>({ url: '/api/me', roles: (user) => user.permissions }))
 */
export function withUser<User = Claims>(options: UserOptions<User>): AuthFeature {
  if (ngDevMode) checkUserOptions(options);
  return authFeature((runtime) => new UserKeeper(runtime, options), {
    provide: USER_OPTIONS,
    useValue: options,
  });
}

function checkUserOptions(options: UserOptions<unknown>): void {
  const callable: Rule = [(value) => typeof value === 'function', 'a function'];
  check('withUser: ', options, {
    url: [isUrl, "a URL like '/api/me'"],
    load: callable,
    fromLogin: callable,
    roles: callable,
    id: callable,
    findSession: [(value) => typeof value === 'boolean', 'true or false'],
  });
  const { url, load, fromLogin, findSession } = options ?? {};
  if (url && load) throw badConfig('withUser: give url or load, not both');
  if (!url && !load && (!fromLogin || findSession)) {
    throw badConfig(
      `withUser needs ${findSession ? 'url or load for findSession' : 'url, load or fromLogin'}`,
    );
  }
}
