import type { Environment } from '../core/environment';

/** What the session gets from the place where it runs. */
export type Platform = Pick<
  Environment,
  'clock' | 'storage' | 'tabs' | 'cookies' | 'marks' | 'baseUrl'
>;
