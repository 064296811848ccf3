import type { Environment } from '../core/ports';

/** What the session gets from the place where it runs. */
export interface Platform extends Pick<Environment, 'clock' | 'storage' | 'tabs' | 'cookies'> {
  /** What relative URLs are resolved against. It can change. */
  readonly baseUrl: () => string;
}
