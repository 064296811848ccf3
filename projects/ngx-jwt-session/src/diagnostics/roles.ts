import type { Route } from '@angular/router';
import { dig, isObject } from '../core/unknown-data';
import type { Advisor } from './advisor';

/** Explains a redirect from a route that wants a role, for a user who has none at all. */
export function adviseOnRoles(
  advisor: Advisor,
  routes: readonly (Pick<Route, 'data'> | null)[],
): void {
  const session = advisor.runtime?.session;
  const active = session?.state.active;
  if (!active || !routes.some((route) => dig(route, 'data', 'roles', 'length'))) return;
  const { roles, user, userStatus } = session.user.profileOf(active);
  if (roles.length) return;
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
