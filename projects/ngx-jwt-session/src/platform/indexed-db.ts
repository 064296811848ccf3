import { ignore } from '../core/auth-error';
import type { Clock } from '../core/ports';
import { withinTime } from '../core/time-limit';

/**
 * Runs `use` in one transaction on the only table of a database. Resolves, once that is committed,
 * with the result of the request that `use` returns.
 */
export function inTransaction<T>(
  databaseName: string,
  tableName: string,
  use: (table: IDBObjectStore) => IDBRequest,
): Promise<T> {
  return new Promise<IDBDatabase>((resolve, reject) => {
    const opening = indexedDB.open(databaseName);
    opening.onupgradeneeded = () => opening.result.createObjectStore(tableName);
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = reject;
  }).then((database) =>
    new Promise<T>((resolve, reject) => {
      const transaction = database.transaction(tableName, 'readwrite');
      const request = use(transaction.objectStore(tableName));
      transaction.oncomplete = () => resolve(request.result as T);
      transaction.onabort = reject;
    }).finally(() => database.close()),
  );
}

/**
 * IndexedDB can hang, so each operation gets a time limit. That is paid once: while one is overdue,
 * the next ones fail at once. If it does finish, the database is used again.
 */
export function withinTimeOnce(
  clock: Clock,
  limitMs: number,
): <T>(operation: () => Promise<T>) => Promise<T> {
  let overdue: Promise<never> | undefined;
  return (operation) => {
    if (overdue) return overdue;
    const result = operation();
    const limited = withinTime(clock, limitMs, 'IndexedDB', result);
    limited.catch(() => {
      overdue = limited as Promise<never>;
      result.catch(ignore).finally(() => (overdue = undefined));
    });
    return limited;
  };
}
