import type { Route, Router, UrlTree } from '@angular/router';
import { ignore } from '../core/auth-error';
import type { Session } from '../core/session';
import { pathOf } from '../platform/path-of';
import type { Runtime } from '../runtime/runtime';
import { returnUrlOf, ReturnUrls } from './return-urls';

/** Whom a guarded page is for. */
export interface Audience {
  /** Resolves when enough is known of the session to decide. */
  whenKnown(session: Session, path: Route[]): Promise<unknown>;
  /** Where to go instead of `page`, if it is not for the present session. */
  detourFrom(page: string, path: Route[], runtime: Runtime, router: Router): UrlTree | undefined;
  /** Whether a page that is open may stay, whatever `detourFrom` says. */
  mayStay?(session: Session): boolean;
}

export const USERS: Audience = {
  async whenKnown(session, path) {
    // If the refresh is merely unavailable, the user goes on: the server stays the authority.
    await session.fresh().catch(ignore);
    return session.whenReady(path.flatMap(rolesWantedBy).length ? 'roles' : undefined);
  },

  detourFrom(page, path, { session, options, injector }, router) {
    const { homeRoute = '/', forbiddenRoute = homeRoute } = options;
    const { active } = session.state;
    if (!active) return injector.get(ReturnUrls).loginPageFor(page);
    const { roles, isPending } = session.user.profileOf(active);
    const isMet = (wanted: string[]): boolean =>
      !wanted.length || wanted.some((role) => roles.includes(role));
    // Roles that are yet to come do not count as missing. The page is looked at again when they have.
    return isPending || path.map(rolesWantedBy).every(isMet)
      ? undefined
      : router.parseUrl(forbiddenRoute);
  },
};

export const GUESTS: Audience = {
  async whenKnown(session) {
    await session.settled();
    // A stored session may be dead, and then this page is for the visitor after all.
    return session.whenReady('answer');
  },

  detourFrom(page, path, { session, options }, router) {
    const { active } = session.state;
    if (!active) return undefined;
    // The account may be gone, and then its user must be able to sign in with another. But it may be
    // fine, so a guests' page must not take the place of the app's.
    const isUnclear = session.user.profileOf(active).isUnclear || session.refresher.isUnclear;
    const { homeRoute = '/', loginRoute = '/login' } = options;
    const isLogin = pathOf(page).endsWith(pathOf(loginRoute));
    const mayHideUsersPage =
      pathOf(page) === pathOf(homeRoute) || (!isLogin && path.at(-1)?.canMatch);
    if (isUnclear && !mayHideUsersPage) return undefined;
    return router.parseUrl(returnUrlOf(router.parseUrl(page), options));
  },

  // After a login in this tab, it is for the login page to say what comes next.
  mayStay: ({ state: { active, ownLogin } }) =>
    active?.record.id === ownLogin?.id && !ownLogin?.isByServer,
};

export function rolesWantedBy({ data }: Route): string[] {
  return [(data?.['roles'] as unknown) ?? []].flat().map(String);
}
