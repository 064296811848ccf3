import type { Router, UrlTree } from '@angular/router';
import { addRoute } from './added-route';

const PATH = 'ngx-jwt-session-blank';

/** A page that shows nothing. Go there at once, with `skipLocationChange` so that the address stays. */
export function blankPage(router: Router): UrlTree {
  addRoute(router, 0, { path: PATH, children: [] });
  return router.parseUrl(PATH);
}
