import type { Route, Router } from '@angular/router';
import { pathOf } from '../platform/path-of';
import type { Advisor } from './advisor';

/**
 * Warns, and returns the advice, if a visitor is being sent to a route that the app does not have.
 */
export function adviseOnLoginRoute(advisor: Advisor, router: Router): string | undefined {
  if (advisor.runtime?.session.state.active) return undefined;
  const { loginRoute = '/login' } = advisor.runtime?.options ?? {};
  if (mayMatch(router.config, segmentsOf(pathOf(loginRoute)))) return undefined;
  const advice = `No route matches ${loginRoute}, where the guard sends visitors. Set loginRoute to the URL of your login page`;
  advisor.advise('no login route', `${advice}.`, 'the-guard-leads-to-no-login-page');
  return advice;
}

function segmentsOf(path = ''): string[] {
  return path.split('/').filter(Boolean);
}

/**
 * A wildcard does not count. What a matcher or a lazy route would say is not known, and so does.
 */
function mayMatch(routes: Route[], wanted: string[]): boolean {
  return routes.some(({ path, matcher, children, loadChildren }) => {
    const own = segmentsOf(path);
    const fits = own.every(
      (segment, i) => segment === wanted[i] || (segment.startsWith(':') && wanted[i]),
    );
    if (matcher || !fits) return !!matcher;
    const rest = wanted.slice(own.length);
    return !rest.length || !!loadChildren || mayMatch(children ?? [], rest);
  });
}
