import { concatMap, defer, type Observable } from 'rxjs';
import { underLock, type ServerCall, type InterceptedReply, type SendCall } from '../../core/ports';
import { sleep } from '../../core/time-limit';
import type { Session } from '../../core/session';

const LOCK = 'cookie';
/** Keys of the ledger: until when a refresh may still land, and how slow recent calls have been. */
const LANDS_BY = 'cookie:lands-by';
const SLOWEST_MS = 'cookie:slowest-ms';

const SHORTEST_WAIT_MS = 2000;
const TIMES_THE_SLOWEST = 3;
/** How much of a slow call is remembered at the next one. */
const FADING = 0.8;

/**
 * All tabs and sessions share one cookie, so the login, refresh and logout share one lock.
 *
 * A page that is left gives up its lock, but its refresh goes on and still replaces the cookie.
 * No page can see that happen. So each refresh enters a deadline in the ledger, by which it should
 * have landed, and clears that when it has. The lock's next holder waits out a deadline that is left.
 */
export class CookieLock {
  readonly #session: Session;
  /** This page has seen its own refresh fail, and need not wait for that. */
  #ownDeadline?: number;
  /** A worker sends the refreshes and knows when they have landed, so none needs a deadline. */
  #hasWorker = false;

  constructor(session: Session) {
    this.#session = session;
  }

  hold<T>(task: () => Promise<T>): Promise<T> {
    const { tabs, clock, timeoutMs } = this.#session.env;
    return underLock(tabs, LOCK, async () => {
      this.#hasWorker = !!(await this.#session.plugins.worker?.whenIdle());
      const landsBy = await tabs.ledger(LANDS_BY, (entered) => entered);
      const waitMs = landsBy - clock.now();
      // A longer wait means that the clock has been set back.
      const longestMs = Math.max(timeoutMs, SHORTEST_WAIT_MS);
      if (waitMs > 0 && waitMs <= longestMs && landsBy !== this.#ownDeadline) {
        await sleep(clock, waitMs);
      }
      return task();
    });
  }

  /**
   * Sends any of the library's calls. Those that may replace the cookie come from the lock's
   * holder.
   */
  send(call: ServerCall, network: SendCall): Observable<InterceptedReply> {
    const { tabs, clock, timeoutMs } = this.#session.env;
    if (call.name !== 'login' && call.name !== 'refresh') return network(call);
    const outlivesPage = call.name === 'refresh';
    const startedAt = clock.now();
    const enterDeadline = async (): Promise<void> => {
      if (!outlivesPage || this.#hasWorker) return;
      const slowestMs = await tabs.ledger(SLOWEST_MS, (entered) => entered);
      const waitMs = Math.max(SHORTEST_WAIT_MS, Math.min(slowestMs * TIMES_THE_SLOWEST, timeoutMs));
      this.#ownDeadline = await tabs.ledger(LANDS_BY, () => clock.now() + waitMs);
    };
    const clearDeadline = async (reply: InterceptedReply): Promise<InterceptedReply> => {
      // With no reply, the page may be on its way out and the request still going.
      if (!(reply.original ?? reply).status) return reply;
      const tookMs = clock.now() - startedAt;
      void tabs.ledger(SLOWEST_MS, (entered) => Math.max(tookMs, entered * FADING));
      if (outlivesPage) await tabs.ledger(LANDS_BY, () => 0);
      return reply;
    };
    return defer(enterDeadline).pipe(
      concatMap(() => network({ ...call, outlivesPage })),
      concatMap(clearDeadline),
    );
  }
}
