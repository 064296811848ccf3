import { EventType, type Route, type Router, type UrlTree } from '@angular/router';
import { isAtRest } from './at-rest';

/** A page that shows nothing. Go there at once, with `skipLocationChange`. */
export function blankPage(router: Router): UrlTree {
  const path = 'ngx-jwt-session-blank';
  addRoute(router, 0, { path, children: [] });
  return router.parseUrl(path);
}

/**
 * Puts `route` in the app's table until the router's next search ends. A copy that `resetConfig`
 * makes meanwhile is taken out too: it has the same `data`.
 */
export function addRoute(
  router: Router,
  index: number,
  route: Route,
  onRemoved?: () => void,
): void {
  const data = {};
  router.config.splice(index, 0, { ...route, data });
  const subscription = router.events.subscribe((event) => {
    if (event.type !== EventType.RoutesRecognized && !isAtRest(event)) return;
    subscription.unsubscribe();
    router.config.splice(0, Infinity, ...router.config.filter((each) => each.data !== data));
    onRemoved?.();
  });
}
