import type { Router, UrlTree } from '@angular/router';

const PATH = 'ngx-jwt-session-blank';

/** A page that shows nothing. Go there with `skipLocationChange`, so that the address stays. */
export function blankPage(router: Router): UrlTree {
  // Not `resetConfig`, which copies every route and so has every component re-created.
  if (!router.config.some(({ path }) => path === PATH)) {
    router.config = [{ path: PATH, children: [] }, ...router.config];
  }
  return router.parseUrl(PATH);
}
