import type { Observable } from 'rxjs';
import type { AuthReply, AuthRequest } from './backend';
import type { SessionRecord } from './tabs/record';

/** A place for the session's record, shaped like `localStorage`. Each method may be async. */
export interface AuthStorage {
  getItem(key: string): string | null | undefined | PromiseLike<string | null | undefined>;
  setItem(key: string, value: string): unknown;
  removeItem(key: string): unknown;
}

/** The URLs of the server's sign-in endpoints. They may all be the same, as in GraphQL. */
export interface AuthEndpoints {
  readonly login: string;
  readonly refresh?: string;
  readonly logout?: string;
}

export interface Clock {
  now(): number;
  /** Returns a function that cancels. The call is a hint: it may come late, or early. */
  after(delayMs: number, callback: () => void): () => void;
}

/** A serialised record from another tab, or a reason to look around. */
export type TabSignal = { readonly message: unknown } | 'wake' | 'online';

/** What the tabs of one browser profile share. */
export interface Tabs {
  readonly signals: Observable<TabSignal>;
  /** Emits when this page is being left, and at once if that has begun. */
  readonly pageLeft?: Observable<void>;
  post(message: string): void;
  /** Resolves with a function that releases the lock. Rejects if it takes too long. */
  lock(name: string): Promise<() => void>;
  readonly ledger: Ledger;
}

/** Opens a feature's own channel to the other tabs, and returns a way to post to it. */
export type OpenChannel = (
  name: string,
  listener: (message: unknown) => void,
) => (message: unknown) => void;

/** Changes a number that all tabs share, atomically, and returns the new value. It starts at 0. */
export type Ledger = (key: string, change: (value: number) => number) => Promise<number>;

export type CallName = 'login' | 'refresh' | 'logout' | 'user' | 'csrf';

/** One of the library's own requests, ready to be sent. */
export interface ServerCall extends AuthRequest {
  readonly name: CallName;
  readonly url: string;
  readonly withCredentials?: boolean;
  /** It has to reach the server, and its cookies the browser, even if the page is left. */
  readonly outlivesPage?: boolean;
  /**
   * The record that the reply is to follow. Unset for a refresh that serves a login or a logout.
   */
  readonly renews?: SessionRecord;
}

/** A reply with what it takes to tell a redirect. Not every client knows the second part. */
export interface Reply extends AuthReply {
  readonly askedUrl?: string;
  readonly wasRedirected?: boolean;
}

/** A reply after the app's interceptors have had their way with it. */
export interface InterceptedReply extends Reply {
  /** What the server sent, where that could be seen. */
  readonly original?: Reply;
  /** It stands for a reply that an interceptor gave without asking the server. */
  readonly isMadeUp?: boolean;
}

/** Sends a request. Emits one reply, also for an HTTP error. */
export type SendCall = (call: ServerCall) => Observable<InterceptedReply>;

/** The cookies that scripts can read. On a server, those of the request that it renders for. */
export interface Cookies {
  get(name: string): string | undefined;
  /** Set on a server, where no browser attaches them: the `Cookie` header to pass on. */
  readonly header?: string;
}

/** Names that last through a reload, and are gone when the browser has been closed. */
export interface Marks {
  has(name: string): boolean;
  set(name: string): void;
}

export async function underLock<T>(tabs: Tabs, name: string, task: () => Promise<T>): Promise<T> {
  const release = await tabs.lock(name);
  try {
    return await task();
  } finally {
    release();
  }
}
