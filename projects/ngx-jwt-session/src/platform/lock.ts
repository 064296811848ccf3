import { catchError, Observable } from 'rxjs';
import type { Clock, Ledger } from '../core/ports';
import { sleep, withinTime } from '../core/time-limit';

type Release = () => void;

const LEASE_POLL_MS = 50;

/**
 * A Web Lock, or a lease in the ledger where there are none (plain HTTP). Each call of the holder
 * has a limit of `timeoutMs`, and the wait is twice that. A holder that makes several slow calls, as
 * a login with cookies can, makes the waiter fail as in an outage. A Web Lock is never stolen.
 */
export function browserLock(
  name: string,
  timeoutMs: number,
  clock: Clock,
  ledger: Ledger,
): Promise<Release> {
  const lock = webLock(name).pipe(catchError(() => lease(name, timeoutMs * 1.5, clock, ledger)));
  return withinTime(clock, timeoutMs * 2, 'Another tab', lock);
}

/** For one page alone. */
export function memoryLock(): (name: string) => Promise<Release> {
  const queues = new Map<string, Promise<unknown>>();
  return (name) =>
    new Promise((grant) => {
      const hold = (): Promise<void> => new Promise((release) => grant(release));
      queues.set(name, queues.get(name)?.then(hold) ?? hold());
    });
}

function webLock(name: string): Observable<Release> {
  return new Observable((subscriber) => {
    const waiting = new AbortController();
    const hold = (): Promise<void> =>
      new Promise((release) => (subscriber.closed ? release() : subscriber.next(release)));
    navigator.locks
      .request(name, { signal: waiting.signal }, hold)
      .catch((error: unknown) => subscriber.error(error));
    return () => waiting.abort();
  });
}

/** Nothing tells when a lease's tab has closed, so a lease runs out. */
function lease(name: string, lengthMs: number, clock: Clock, ledger: Ledger): Observable<Release> {
  return new Observable((subscriber) => {
    let mine = 0;
    const claim = (until: number): number => {
      const now = clock.now();
      const isHeld = until > now && until <= now + lengthMs;
      return isHeld || subscriber.closed ? until : (mine = now + lengthMs);
    };
    const poll = async (): Promise<void> => {
      await ledger(name, claim);
      if (mine) subscriber.next(() => void ledger(name, (until) => (until === mine ? 0 : until)));
      else if (!subscriber.closed) void sleep(clock, LEASE_POLL_MS).then(poll);
    };
    void poll();
  });
}
