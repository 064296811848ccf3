import type { Environment } from '../core/environment';

/** What the session gets from the place where it runs. It may overrule what the app has set. */
export interface Platform
  extends
    Pick<Environment, 'clock' | 'storage' | 'tabs' | 'cookies' | 'marks' | 'baseUrl'>,
    Partial<Pick<Environment, 'endpoints' | 'startsAtCallback'>> {
  readonly isServer?: boolean;
}
