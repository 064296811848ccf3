import type { ModeFlows, SessionParts } from '../../core/flows/mode-flows';
import { enterLogin } from '../../core/tabs/ledger';
import { LOGGED_OUT } from '../../core/tabs/rank';
import type { SessionRecord } from '../../core/tabs/record';
import { Revocation } from '../revocation';
import { sendWithCookies } from './cookie-calls';
import { CookieLock } from './cookie-lock';
import { CookieLogout } from './cookie-logout';
import type { CsrfToken } from './csrf';
import { landWithCookie, SessionSearch } from './session-search';

/** What both modes with cookies have in common. */
export const COOKIE_MODE = {
  renewableUntil: (record: SessionRecord): number => record.refreshExpiresAt ?? Infinity,
  // The cookie is the newest one, even if no tab has the tokens that came with it.
  goOnAloneAfterMs: 1000,
};

/**
 * Login, refresh and logout for credentials in an HttpOnly cookie. The browser has one such cookie
 * for all tabs and sessions, each reply may replace it, and only the server can clear it.
 */
export function cookieFlows(parts: SessionParts, csrf: CsrfToken): ModeFlows {
  const { env, state } = parts;
  const lock = new CookieLock(env);
  const logout: CookieLogout = new CookieLogout(parts, lock, () => search.afterStranger());
  const search = new SessionSearch(parts, lock, logout);

  const network = env.transport;
  env.transport = (call) => {
    // A call for the user is authorised as the app's requests are.
    const withCredentials = call.name !== 'user' || call.withCredentials;
    if (!withCredentials) return network(call);
    return sendWithCookies(
      { ...call, withCredentials },
      csrf,
      (ready) => lock.send(ready, network),
      env.tabs.pageLeft,
    );
  };
  void parts.restored.then(() => logout.catchUp());
  env.tabs.signals.subscribe((signal) => signal === 'online' && logout.catchUp());

  return {
    login: (land) =>
      lock.hold(async () => {
        // Whoever's the cookie is, this login is about to replace it.
        await logout.deliverOwed({ asksFirst: false });
        // The reply sets the cookie even if the login has been overtaken.
        const published = await landWithCookie(parts, () =>
          land((overtaken) => new Revocation(env, overtaken).run()),
        );
        logout.isPutOff = false;
        return published;
      }),

    takeTurn: (record, task) =>
      lock.hold(async () => {
        const [latestRank, latestLogin] = await Promise.all([
          state.latestRank(record),
          enterLogin(env.tabs),
        ]);
        // A later login has replaced the cookie, whatever this tab's storage says.
        return task(latestLogin > record.order ? LOGGED_OUT : latestRank);
      }),

    load: (readStorage) => search.atStart(readStorage),
    findSession: () => search.find(),
    logout: (reason, isOverdue) => logout.run(reason, isOverdue),
  };
}
