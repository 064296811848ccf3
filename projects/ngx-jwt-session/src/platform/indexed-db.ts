import { AuthError } from '../core/auth-error';
import type { Clock } from '../core/ports';
import { withinTime } from '../core/time-limit';

const LIMIT_WHILE_IT_HANGS_MS = 50;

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
 * IndexedDB can hang, so each operation gets a time limit. That is paid once: after it, the limit
 * is a short one, until the database has answered again.
 */
export function withinTimeOnce(
  clock: Clock,
  limitMs: number,
): <T>(operation: () => Promise<T>) => Promise<T> {
  let hangs = false;
  return (operation) => {
    const result = operation().finally(() => (hangs = false));
    const ownLimitMs = hangs ? LIMIT_WHILE_IT_HANGS_MS : limitMs;
    return withinTime(clock, ownLimitMs, 'IndexedDB', result).catch((error: unknown) => {
      hangs = error instanceof AuthError;
      throw error;
    });
  };
}
