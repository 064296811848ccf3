import { ApplicationRef, inject, Injectable } from '@angular/core';
import type { ApolloCache, ApolloClient, ObservableQuery } from '@apollo/client';
import { Observable, Subject } from 'rxjs';
import { ignore, sessionGone } from '../core/auth-error';
import { sleep, withinTime } from '../core/time-limit';
import { dig, isObject } from '../core/unknown-data';
import { Advisor } from '../diagnostics/advisor';
import { injectRuntime } from '../runtime/runtime';

const SETTLE_MS = 1000;

/**
 * One operation under way. It `hasNoToken` while it waits for one, or if it went out without one.
 */
export interface RunningOperation {
  hasNoToken: boolean;
}

/** Keeps one session's data out of the next one's Apollo cache. */
@Injectable({ providedIn: 'root' })
export class CacheGuard {
  readonly #runtime = injectRuntime();
  readonly #advisor = ngDevMode ? inject(Advisor) : undefined;
  readonly #app = inject(ApplicationRef);
  readonly #clients = new Set<ApolloClient>();
  readonly #caches = new Set<ApolloCache>();
  readonly #changes = new Subject<void>();

  constructor() {
    const { state } = this.#runtime.session;
    let { status } = state;
    let id = state.active?.userSessionId;
    state.changes.subscribe(() => {
      const [wasRestoring, before] = [status === 'restoring', id];
      status = state.status;
      id = state.active?.userSessionId;
      if (id === before || (wasRestoring && !before)) return;
      this.#changes.next();
      for (const client of this.#clients) void this.#empty(client);
      // No operation has shown whose these are. Their queries fetch again, and so make that known.
      for (const cache of this.#caches) cache.reset().catch(ignore);
    });
  }

  /** For a cache that can be full before any operation has reached a link. */
  guard(cache: ApolloCache): void {
    if (![...this.#clients].some((client) => client.cache === cache)) this.#caches.add(cache);
  }

  /**
   * Ends `results` with an error when the session changes. An operation that carries no token is
   * spared at a sign-out. One that was sent signed out can `restart` as the new user.
   */
  watch<T>(
    client: ApolloClient,
    operation: RunningOperation,
    results: Observable<T>,
    restart?: () => Observable<T>,
  ): Observable<T> {
    const { state } = this.#runtime.session;
    this.#clients.add(client);
    this.#caches.delete(client.cache);
    return new Observable((subscriber) => {
      const forward = {
        next: (result: T): void => subscriber.next(result),
        error: (error: unknown): void => subscriber.error(error),
        complete: (): void => subscriber.complete(),
      };
      const watching = this.#changes.subscribe(() => {
        if (operation.hasNoToken && !state.active) return;
        if (!restart) return subscriber.error(sessionGone(state.active));
        watching.unsubscribe();
        running.unsubscribe();
        subscriber.add(restart().subscribe(forward));
      });
      subscriber.add(watching);
      const running = results.subscribe(forward);
      return running;
    });
  }

  /**
   * Not `resetStore()`, which cancels reads that are entitled to go on, and after a sign-out has
   * the private page that is about to be left fetch its queries again.
   */
  async #empty(client: ApolloClient): Promise<void> {
    const { session, destroyed } = this.#runtime;
    const queries = [...client.getObservableQueries('all')];
    const canForget = forgetOperationsUnderWay(client);
    if (ngDevMode && !(canForget && queries.every((query) => 'reset' in query))) {
      this.#advisor!.advise(
        'apollo internals',
        "With this version of Apollo, a query may keep or share the last user's result. Update ngx-jwt-session.",
        'a-warning-about-your-version',
      );
    }
    // `restore` tells no watcher. Fragments must hear of it now, but a query would fetch at once.
    client.cache.batch({
      update: (cache) =>
        Object.keys(cache.extract(true) as object).forEach((id) => cache.evict({ id })),
      onWatchUpdated: ({ watcher: query }) => !query,
    });
    client.cache.restore({});
    // A query holds on to its last result, through a refetch that fails too.
    queries.forEach((query: Partial<Pick<ObservableQuery, 'reset'>>) => query.reset?.());
    const before = session.state.active?.userSessionId;
    // The app hears of the change next, and may write local defaults that a query is to find.
    await Promise.resolve();
    if (!before) {
      // By now the router has been asked to leave the page, and is stable once it has.
      await sleep(session.env.clock, 0);
      if (destroyed.aborted) return;
      await withinTime(session.env.clock, SETTLE_MS, 'The app', this.#app.whenStable()).catch(
        ignore,
      );
    }
    if (destroyed.aborted || session.state.active?.userSessionId !== before) return;
    const active = client.getObservableQueries('active');
    for (const query of queries.filter((query) => active.has(query))) {
      query.reobserve().catch(ignore);
    }
  }
}

/**
 * Apollo lets a query share the result of an equal one that is under way. One of the last session
 * can still be, inside a link that retries it. There is no public way to end the sharing.
 */
function forgetOperationsUnderWay(client: ApolloClient): boolean {
  const manager = dig(client, 'queryManager');
  const table = dig(manager, 'inFlightLinkObservables');
  if (!isObject(manager) || !isObject(table)) return false;
  const Table = table.constructor as new (isWeak: boolean) => object;
  manager['inFlightLinkObservables'] = new Table(false);
  return true;
}
