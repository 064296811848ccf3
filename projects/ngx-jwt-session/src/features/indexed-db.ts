import type { Environment } from '../core/environment';
import { withinTime } from '../core/time-limit';

export const TABLE_NAME = 'entries';

/**
 * Runs `use` in one transaction on the only table of a database. Resolves, once that is committed,
 * with the result of the request that `use` returns. IndexedDB can hang, so this rejects after a
 * third of `timeoutMs`, which leaves its caller the time to do without.
 */
export function inTable<T>(
  { clock, timeoutMs }: Environment,
  databaseName: string,
  use: (table: IDBObjectStore) => IDBRequest,
): Promise<T> {
  const result = new Promise<IDBDatabase>((resolve, reject) => {
    const opening = indexedDB.open(databaseName);
    opening.onupgradeneeded = () => opening.result.createObjectStore(TABLE_NAME);
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  }).then((database) =>
    new Promise<T>((resolve, reject) => {
      const transaction = database.transaction(TABLE_NAME, 'readwrite');
      const request = use(transaction.objectStore(TABLE_NAME));
      transaction.oncomplete = () => resolve(request.result as T);
      transaction.onabort = () => reject(transaction.error);
    }).finally(() => database.close()),
  );
  return withinTime(clock, timeoutMs / 3, 'IndexedDB', result);
}
