import { ignore } from '../core/auth-error';
import type { AuthStorage } from '../core/ports';
import { parseRecord } from '../core/tabs/record';
import { whenReady } from '../core/time-limit';

/** Where the session is kept. */
export type AuthStorageChoice = 'local' | 'session' | 'memory' | AuthStorage;

/** The session core has its record in memory anyway. */
export const noStorage: AuthStorage = { getItem: ignore, setItem: ignore, removeItem: ignore };

export function browserStorage(choice: AuthStorageChoice): AuthStorage {
  if (typeof choice === 'object') return choice;
  try {
    return choice === 'memory' ? noStorage : choice === 'local' ? localStorage : sessionStorage;
  } catch {
    return noStorage;
  }
}

/**
 * What a server render may see of the browser's session: the access token, on the server's clock.
 * It could not share the tabs' lock, so it gets no refresh token to spend, and writes nothing.
 */
export function serverStorage(choice: AuthStorageChoice): AuthStorage {
  const forServer = (text: unknown): string | undefined => {
    const record = parseRecord(text);
    if (!record?.accessToken) return undefined;
    const expiresAt = record.expiresAt && record.expiresAt + (record.clockOffsetMs ?? 0);
    return JSON.stringify({ ...record, expiresAt, refreshToken: undefined });
  };
  return typeof choice === 'object'
    ? { ...noStorage, getItem: (key) => whenReady(choice.getItem(key), forServer) }
    : noStorage;
}
