import * as fc from 'fast-check';

export const MODES = [
  'stored tokens',
  'a token with no refresh',
  'a refresh cookie',
  'tokens in cookies',
  'a server session',
] as const;

export type Mode = (typeof MODES)[number];

export const IDLE_MS = 200_000;

/** How one story's app and server are set up. */
export interface Setup {
  mode: Mode;
  /** The framework that a server session imitates. `json` answers each call with a plain status. */
  framework: 'json' | 'passport' | 'django' | 'laravel' | 'devise';
  isOpaque: boolean;
  isStorageSilent: boolean;
  /** `url and load` adds to the user with a second request. */
  user: 'none' | 'url' | 'url and load';
  findSession: boolean;
  staleWhileRevalidate: boolean;
  reauthentication: boolean;
  idle: boolean;
  dpop: boolean;
  durableRefresh: boolean;
  /** Each call of the storage takes a step. */
  isStorageSlow: boolean;
  /** Each tab has a query that is fetched again when the user changes, as Apollo's are. */
  hasCache: boolean;
}

export const usesCookies = ({ mode }: Setup) => MODES.indexOf(mode) >= 2;
export const hasOnlyCookies = ({ mode }: Setup) => MODES.indexOf(mode) >= 3;
export const hasRefresh = ({ mode }: Setup) =>
  mode !== 'a token with no refresh' && mode !== 'a server session';

/** Every combination of features that is allowed in `mode`. */
export function setups(mode: Mode): fc.Arbitrary<Setup> {
  return fc
    .record({
      mode: fc.constant(mode),
      framework: fc.constantFrom('json', 'passport', 'django', 'laravel', 'devise'),
      isOpaque: fc.boolean(),
      isStorageSilent: fc.boolean(),
      user: fc.constantFrom('url', 'url', 'url and load', 'none'),
      findSession: fc.boolean(),
      staleWhileRevalidate: fc.boolean(),
      reauthentication: fc.boolean(),
      idle: fc.boolean(),
      dpop: fc.boolean(),
      durableRefresh: fc.boolean(),
      isStorageSlow: fc.constantFrom(false, false, true),
      hasCache: fc.boolean(),
    })
    .map((setup: Setup) => {
      const hasUser = setup.user !== 'none';
      return {
        ...setup,
        framework: mode === 'a server session' && hasUser ? setup.framework : 'json',
        findSession: setup.findSession && hasUser && usesCookies(setup),
        dpop: setup.dpop && !hasOnlyCookies(setup),
        durableRefresh: setup.durableRefresh && mode === 'stored tokens',
        staleWhileRevalidate: setup.staleWhileRevalidate && hasUser,
      };
    });
}
