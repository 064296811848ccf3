import type { SessionHooks } from '../core/hooks';
import { authFeature, type AuthFeature } from '../runtime/feature';
import { LOG } from '../runtime/runtime';

/**
 * Logs what the session does and why. No line holds a token or a password.
 *
 * @example
 * provideAuth({ endpoints }, withDebugLogging())
 */
export function withDebugLogging(
  write: (line: string) => void = (line) => console.debug(line),
): AuthFeature {
  const log = (line: string): void => write(`[ngx-jwt-session] ${line}`);
  const hooks: SessionHooks = { onEvent: (event) => log(Object.values(event).join(': ')) };
  return authFeature(() => hooks, { provide: LOG, useValue: log });
}
