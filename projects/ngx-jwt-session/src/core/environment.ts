import type { AuthError } from './auth-error';
import type { AuthBackend } from './backend';
import type { SessionHooks } from './hooks';
import type { Mode } from './mode';
import type {
  AuthEndpoints,
  AuthStorage,
  CallName,
  Clock,
  Cookies,
  Marks,
  Reply,
  Tabs,
  Transport,
} from './ports';

/** Everything that the session core knows of the world. */
export interface Environment {
  readonly backend: AuthBackend;
  readonly mode: Mode;
  readonly endpoints: AuthEndpoints;
  readonly storage: AuthStorage;
  readonly storageKey: string;
  readonly timeoutMs: number;
  readonly refreshAheadMs?: number;
  // A mode's flows may wrap these two.
  transport: Transport;
  /** Whether an API reply may mean that the credentials are no good. */
  isRejected: (reply: Reply) => boolean;
  readonly clock: Clock;
  readonly tabs: Tabs;
  readonly cookies: Cookies;
  /** Unset where nothing outlives the page. */
  readonly marks?: Marks;
  /** What relative URLs are resolved against. It can change. */
  readonly baseUrl: () => string;
  /** Whether this page was opened at `callbackRoute`. */
  readonly startsAtCallback?: boolean;
  /** Those of the app's features, as one. They are all there before the session starts. */
  readonly hooks: SessionHooks;
  log?: Log;
}

/** What `withDebugLogging` puts into words. */
export interface Log {
  called(call: CallName, reply: Reply): void;
  paused(error: AuthError, lengthMs: number): void;
  waitsForTab(): void;
  rejected(): void;
  withheld(url: string): void;
  storageFailed(): void;
}
