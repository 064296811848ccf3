import type { ActivatedRouteSnapshot, Data, Route } from '@angular/router';
import { isObject, unlessItThrows } from '../core/unknown-data';
import type { Advisor } from './advisor';

/** Explains a redirect for a missing role, where that looks like a slip. */
export function adviseOnRoles(advisor: Advisor, wanted: readonly string[]): void {
  const session = advisor.runtime?.session;
  const active = session?.state.active;
  if (!active || !wanted.length) return;
  const { roles, user, userStatus } = session.user.profileOf(active);
  if (roles.length) return adviseOnSpelling(advisor, wanted, roles);
  const found = [
    active.claims
      ? `The token has the claims ${Object.keys(active.claims).join(', ')}.`
      : 'There is no token with claims.',
    isObject(user) ? `The user has the fields ${Object.keys(user).join(', ')}.` : [],
    userStatus === 'failed' ? 'The user could not be loaded.' : [],
  ];
  advisor.advise(
    'no roles',
    `A route wants data.roles, but no roles were found for this user. ${found.flat().join(' ')} ` +
      'Name the claim with withBackend(restBackend({ roles })), or take them from the server with ' +
      'withUser({ url, roles }).',
    'a-role-guard-always-redirects',
  );
}

/** A user who simply lacks a role is no slip. One who has it in another spelling is. */
function adviseOnSpelling(
  advisor: Advisor,
  wanted: readonly string[],
  roles: readonly string[],
): void {
  const isAlike = (a: string, b: string): boolean =>
    a !== b && a.toLowerCase().includes(b.toLowerCase());
  const missing = wanted.map(String).filter((role) => !roles.includes(role));
  if (!missing.some((role) => roles.some((own) => isAlike(own, role) || isAlike(role, own)))) {
    return;
  }
  advisor.advise(
    `roles ${String(wanted)}`,
    `A route wants one of the roles [${wanted.join(', ')}], and the user has [${roles.join(', ')}]. ` +
      'Roles are compared exactly, prefix and letter case included.',
    'a-role-guard-always-redirects',
  );
}

/** Keys of a route's `data` under which other guards look for roles, such as `expectedRole`. */
const ROLE_KEY = /role|authorit|permission|privilege|^(required|allowed)?(scopes|groups|rights)$/i;

/** Warns of roles on the routes of an open page that no guard has looked at. */
export function adviseOnUncheckedRoles(
  advisor: Advisor,
  shown: readonly ActivatedRouteSnapshot[],
  isGuarded: (route: Route | null) => boolean,
): void {
  const checked = shown
    .filter(({ routeConfig }) => isGuarded(routeConfig))
    .flatMap(({ pathFromRoot }) => pathFromRoot);
  for (const snapshot of shown) {
    const { data = {}, path, canActivate = [], canMatch = [] } = snapshot.routeConfig ?? {};
    const parents = snapshot.pathFromRoot.slice(0, -1);
    const guards = [
      canActivate,
      canMatch,
      ...parents.map(({ routeConfig }) => routeConfig?.canActivateChild ?? []),
    ].flat();
    // A guard of the app's own may be reading them.
    if (new Set(guards).size > (isGuarded(snapshot.routeConfig) ? 1 : 0)) continue;
    const key = data['roles'] ? 'roles' : otherRoleKeyIn(data);
    if (!key || (key === 'roles' && checked.includes(snapshot))) continue;
    advisor.advise(
      `unchecked roles ${path}`,
      `The route '${path}' has data.${key}, but no guard checks that, so ` +
        'anyone who is signed in sees the page. authGuard reads only data.roles, and only where it runs: put it in that ' +
        "route's canActivate, or in its parent's canActivateChild.",
      'a-page-opens-without-its-role',
    );
  }
}

function otherRoleKeyIn(data: Data): string | undefined {
  const asksForSomething = (value: unknown): boolean => [value].flat().some(Boolean);
  return Object.keys(data).find((key) => ROLE_KEY.test(key) && asksForSomething(data[key]));
}

/**
 * Warns if one of the app's `roles` functions has returned a string that is split at its spaces.
 */
export function adviseOnRolesInOneString(advisor: Advisor, readRoles: () => unknown): void {
  const found = unlessItThrows(readRoles);
  if (typeof found !== 'string' || !/[^\s,]\s+[^\s,]/.test(found)) return;
  advisor.advise(
    'roles in one string',
    'Your roles function returned one string with spaces in it, which is split into several roles: ' +
      "'Shop Admin' becomes 'Shop' and 'Admin'. Return a list: [role] for one role, or " +
      "scope.split(' ') for several.",
    'a-role-with-a-space-is-split',
  );
}
