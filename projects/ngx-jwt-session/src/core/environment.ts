import type { AuthBackend } from './backend';
import type { SessionPlugin } from './plugin';
import type { Mode } from './mode';
import type {
  AuthEndpoints,
  AuthStorage,
  Clock,
  Cookies,
  InterceptedReply,
  Marks,
  ServerCall,
  Tabs,
} from './ports';
import type { Observable } from 'rxjs';

/**
 * Sends one of the library's own calls. `aroundSend` is to run after the app's interceptors.
 * Emits one reply, also for an HTTP error.
 */
export type Transport = (
  call: ServerCall,
  aroundSend: NonNullable<SessionPlugin['aroundSend']>,
) => Observable<InterceptedReply>;

/** Everything that the session core knows of the world. */
export interface Environment {
  readonly backend: AuthBackend;
  readonly mode: Mode;
  readonly endpoints: AuthEndpoints;
  readonly storage: AuthStorage;
  readonly storageKey: string;
  readonly timeoutMs: number;
  readonly refreshAheadMs?: number;
  readonly transport: Transport;
  readonly clock: Clock;
  readonly tabs: Tabs;
  readonly cookies: Cookies;
  /** Unset where nothing outlives the page. */
  readonly marks?: Marks;
  /** What relative URLs are resolved against. It can change. */
  readonly baseUrl: () => string;
  /** Whether this page was opened at `callbackRoute`, after a login that has not failed. */
  readonly startsAtCallback?: boolean;
}
