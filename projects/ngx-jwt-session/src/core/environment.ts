import type { AuthBackend } from './backend';
import type { SessionHooks } from './hooks';
import type { Mode } from './mode';
import type {
  AuthEndpoints,
  AuthStorage,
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
  readonly transport: Transport;
  /** Whether an API reply may mean that the credentials are no good. */
  readonly isRejected: (reply: Reply) => boolean;
  readonly clock: Clock;
  readonly tabs: Tabs;
  readonly cookies: Cookies;
  /** Unset where nothing outlives the page. */
  readonly marks?: Marks;
  /** What relative URLs are resolved against. It can change. */
  readonly baseUrl: () => string;
  /** This page was opened at `callbackRoute`. */
  readonly startsAtCallback?: boolean;
  /** Those of the app's features. They are all there before the session starts. */
  readonly hooks: SessionHooks[];
  /** Never given a token, a password or a body. */
  readonly log?: (line: string) => void;
}
