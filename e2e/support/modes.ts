import { CSRF } from './strict-api.ts';

/** Each sets the harness app and the strict API up for one way of keeping tokens. */
export const modes = {
  'stored tokens': () => undefined,
  'a refresh cookie': (site, api) => (site.setup.refreshCookie = api.usesCookie = true),
  'cookies only': (site, api) => ((api.isCookieOnly = true), (site.setup.cookieOnly = CSRF)),
};
