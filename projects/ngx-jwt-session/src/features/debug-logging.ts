import type { Log } from '../core/plugin';
import { authFeature, type AuthFeature } from '../runtime/feature';

/**
 * Logs what the session does and why. No line holds a token or a password.
 *
 * @example
 * provideAuth({ endpoints }, withDebugLogging())
 */
export function withDebugLogging(
  write: (line: string) => void = (line) => console.debug(line),
): AuthFeature {
  const say = (line: string): void => write(`[ngx-jwt-session] ${line}`);
  const log: Log = {
    called: (call, { status }) => say(`${call}: HTTP ${status}`),
    paused: ({ message }, lengthMs) =>
      say(`${message} Next refresh in ${lengthMs} ms at the earliest.`),
    waitsForTab: () => say('waiting for the tokens of another tab'),
    rejected: () => say('the API rejected the access token'),
    withheld: (url) => say(`no token for ${url.split(/[?#]/)[0]}: not in apiUrls`),
    storageFailed: () => say('the storage failed'),
  };
  return authFeature(({ session }) => {
    session.state.events.subscribe((event) => say(Object.values(event).join(': ')));
    return { log };
  });
}
