export const TABLE_NAME = 'entries';

/**
 * Runs `use` in one transaction on the only table of a database. Resolves, once that is committed,
 * with the result of the request that `use` returns.
 */
export function inTable<T>(
  databaseName: string,
  use: (table: IDBObjectStore) => IDBRequest,
): Promise<T> {
  return new Promise<IDBDatabase>((resolve, reject) => {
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
}
