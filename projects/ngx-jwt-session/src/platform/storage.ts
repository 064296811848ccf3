import { ignore } from '../core/auth-error';
import type { AuthStorage } from '../core/ports';

/** Where the session is kept. */
export type AuthStorageChoice = 'local' | 'session' | 'memory' | AuthStorage;

/** The session core has its record in memory anyway. */
export const noStorage: AuthStorage = { getItem: ignore, setItem: ignore, removeItem: ignore };
