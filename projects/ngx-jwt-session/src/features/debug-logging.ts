import type { AuthFeature } from '../setup/provide-auth';
import { LOG, PLUGINS, type Runtime } from '../runtime/runtime';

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
  const logEvents = ({ session }: Runtime): void =>
    void session.state.events.subscribe((event) => log(Object.values(event).join(': ')));
  return {
    ɵproviders: [
      { provide: LOG, useValue: log },
      { provide: PLUGINS, useValue: logEvents, multi: true },
    ],
  };
}
