import { Observable, Subject } from 'rxjs';
import { ignore } from '../core/auth-error';
import type { Clock, Tabs, TabSignal } from '../core/ports';
import type { Outside } from './clock';
import { browserLedger } from './ledger';
import { browserLock } from './lock';

export interface BrowserTabsOptions {
  readonly storageKey: string;
  readonly timeoutMs: number;
  readonly clock: Clock;
  readonly outside: Outside;
  readonly destroyed: AbortSignal;
}

/** Calls `listener` whenever the page may have missed something: time, or another tab's news. */
function onWake(listener: () => void, signal: AbortSignal): void {
  for (const type of ['visibilitychange', 'resume', 'pageshow']) {
    addEventListener(type, listener, { capture: true, signal });
  }
}

/** Opens a channel to the other tabs until `signal` aborts, and returns a way to post to it. */
export function openChannel(
  name: string,
  listener: (message: unknown) => void,
  signal: AbortSignal,
): (message: unknown) => void {
  try {
    const channel = new BroadcastChannel(name);
    channel.onmessage = ({ data }) => listener(data);
    signal.addEventListener('abort', () => channel.close());
    return (message) => signal.aborted || channel.postMessage(message);
  } catch {
    return ignore;
  }
}

export function browserTabs(options: BrowserTabsOptions): Tabs {
  const { storageKey, timeoutMs, clock, outside, destroyed: signal } = options;
  const name = `ngx-jwt-session:${storageKey}`;
  const signals = new Subject<TabSignal>();
  const ledger = browserLedger(name, clock);
  const wake = (): void => signals.next('wake');
  // Work that was under way when the app was destroyed may never get to its release.
  const lock = async (what: string): Promise<() => void> => {
    const unlock = await browserLock(`${name}:${what}`, timeoutMs, clock, ledger);
    const release = (): void => {
      signal.removeEventListener('abort', release);
      unlock();
    };
    if (signal.aborted) release();
    else signal.addEventListener('abort', release);
    return release;
  };
  return outside(() => {
    onWake(wake, signal);
    addEventListener('online', () => signals.next('online'), { signal });
    let isLeaving = false;
    addEventListener('pagehide', () => (isLeaving = true), { signal });
    addEventListener('pageshow', () => (isLeaving = false), { signal });
    // `beforeunload` comes sooner, and is the only one that Firefox waits for in a closing tab. It
    // is heard on demand, since a lasting listener would cost the back/forward cache.
    const pageLeft = new Observable<void>((subscriber) => {
      const listening = new AbortController();
      for (const type of ['beforeunload', 'pagehide']) {
        addEventListener(type, () => subscriber.next(), { signal: listening.signal });
      }
      if (isLeaving) subscriber.next();
      return () => listening.abort();
    });
    // A custom store may add a prefix to the key. No key at all means `clear()`.
    addEventListener('storage', ({ key }) => (key ?? storageKey).endsWith(storageKey) && wake(), {
      signal,
    });
    return {
      signals,
      pageLeft,
      post: openChannel(name, (message) => signals.next({ message }), signal),
      lock,
      ledger,
    };
  });
}
