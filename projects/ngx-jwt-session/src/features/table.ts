import type { Environment } from '../core/environment';
import { inTransaction, withinTimeOnce } from '../platform/indexed-db';

export const TABLE_NAME = 'entries';

/** Runs `use` in one transaction, and resolves with the result of the request that it returns. */
export type Table = <T>(use: (table: IDBObjectStore) => IDBRequest) => Promise<T>;

/**
 * The only table of a feature's database. Its time limit leaves a caller the time to do without.
 */
export function openTable({ clock, timeoutMs }: Environment, databaseName: string): Table {
  const limited = withinTimeOnce(clock, timeoutMs / 3);
  return (use) => limited(() => inTransaction(databaseName, TABLE_NAME, use));
}
