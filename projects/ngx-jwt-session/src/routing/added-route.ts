import { EventType, type Route, type Router } from '@angular/router';
import { isAtRest } from './at-rest';

/**
 * Puts `route` in the app's table, until the router has found its next page or has given up. A copy
 * that `resetConfig` makes meanwhile is taken out too: it has the same `data`.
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
    const { config } = router;
    config.splice(0, Infinity, ...config.filter((each) => each.data !== data));
    onRemoved?.();
  });
}
