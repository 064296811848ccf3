import { Observable } from 'rxjs';
import type { Clock, Ledger } from '../core/ports';
import { sleep, withinTime } from '../core/time-limit';

const TABLE = 'ledger';
const KEPT_ENTRIES = 100;
const LIMIT_MS = 2000;

/**
 * In IndexedDB, because a tab that has just been handed a Web Lock can still read a stale value
 * from `localStorage`. It holds no secret.
 */
export function browserLedger(name: string, clock: Clock): Ledger {
  const inMemory = memoryLedger();
  return (key, change) =>
    withinTime(clock, LIMIT_MS, 'IndexedDB', transact(name, key, change)).catch(async () => {
      // The next best thing is to give the other tabs' news some time to arrive.
      await sleep(clock, 50 + Math.random() * 100);
      return inMemory(key, change);
    });
}

/** For one page alone. */
export function memoryLedger(): Ledger {
  const entries = new Map<string, number>();
  return async (key, change) => {
    const value = change(entries.get(key) ?? 0);
    entries.set(key, value);
    return value;
  };
}

function transact(
  name: string,
  key: string,
  change: (value: number) => number,
): Observable<number> {
  return new Observable((subscriber) => {
    const fail = (): void => subscriber.complete();
    const opening = indexedDB.open(name);
    opening.onerror = fail;
    opening.onupgradeneeded = () => opening.result.createObjectStore(TABLE);
    opening.onsuccess = () => {
      const database = opening.result;
      try {
        const transaction = database.transaction(TABLE, 'readwrite');
        const table = transaction.objectStore(TABLE);
        const reading = table.get(TABLE) as IDBRequest<[string, number][] | undefined>;
        transaction.onabort = fail;
        reading.onsuccess = () => {
          const entries = new Map(reading.result);
          const before = entries.get(key) ?? 0;
          const value = change(before);
          entries.delete(key);
          if (value !== before) table.put([...entries.set(key, value)].slice(-KEPT_ENTRIES), TABLE);
          transaction.oncomplete = () => subscriber.next(value);
        };
      } catch {
        fail();
      }
      database.close();
    };
  });
}
