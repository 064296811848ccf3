import type { Clock, Ledger } from '../core/ports';
import { sleep } from '../core/time-limit';
import { inTransaction, withinTimeOnce } from './indexed-db';

const TABLE = 'ledger';
const KEPT_ENTRIES = 100;
const LIMIT_MS = 2000;

/**
 * In IndexedDB, because a tab that has just been handed a Web Lock can still read a stale value
 * from `localStorage`. It holds no secret.
 */
export function browserLedger(name: string, clock: Clock): Ledger {
  const inMemory = memoryLedger();
  const inDatabase = withinTimeOnce(clock, LIMIT_MS);
  return (key, change) =>
    inDatabase(() => transact(name, key, change)).catch(async () => {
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

function transact(name: string, key: string, change: (value: number) => number): Promise<number> {
  let value: number;
  return inTransaction(name, TABLE, (table) => {
    const reading = table.get(TABLE) as IDBRequest<[string, number][] | undefined>;
    reading.onsuccess = () => {
      const entries = new Map(reading.result);
      const before = entries.get(key) ?? 0;
      value = change(before);
      entries.delete(key);
      if (value !== before) table.put([...entries.set(key, value)].slice(-KEPT_ENTRIES), TABLE);
    };
    return reading;
  }).then(() => value);
}
