import { Observable } from 'rxjs';
import type { SessionPlugin } from '../../core/plugin';
import type { InterceptedReply, SendCall, ServerCall } from '../../core/ports';
import type { Session } from '../../core/session';
import { enterLogin } from '../../core/tabs/ledger';
import type { SessionRecord } from '../../core/tabs/record';
import { LOGGED_OUT } from '../../core/tabs/sequence';
import { LogoutRequest } from '../logout-request';
import { CookieLock } from './cookie-lock';
import { CookieLogout } from './cookie-logout';
import { finishWithCookie, SessionSearch } from './session-search';

/** What both modes with cookies have in common. */
export const COOKIE_MODE = {
  renewableUntil: (record: SessionRecord): number => record.refreshExpiresAt ?? Infinity,
  // The cookie is the newest one, even if no tab has the tokens that came with it.
  goOnAloneAfterMs: 1000,
};

/** Adds the mode's CSRF token to one of the library's calls, and has `send` send it. */
type SendWithCsrf = (call: ServerCall, send: SendCall) => Observable<InterceptedReply>;

interface CookieParts {
  readonly plugin: Required<Pick<SessionPlugin, 'aroundCall' | 'aroundRequests' | 'flows'>>;
  readonly lock: CookieLock;
  readonly logout: CookieLogout;
}

/**
 * Login, refresh and logout for credentials in an HttpOnly cookie. The browser has one such cookie
 * for all tabs and sessions, each reply may replace it, and only the server can clear it.
 */
export function cookieParts(session: Session, sendWithCsrf: SendWithCsrf): CookieParts {
  const { env, state } = session;
  const lock = new CookieLock(session);
  const logout: CookieLogout = new CookieLogout(session, lock, () => search.findOtherUser());
  const search = new SessionSearch(session, lock, logout);

  /** An overtaken login has still set its cookie, which stays if this logout fails. */
  const undoLogin = (overtaken: SessionRecord): Promise<unknown> => {
    const sending = new LogoutRequest(session, overtaken).send();
    if (env.mode.inCookies === 'everything') session.user.lookup?.doubt(sending);
    return sending;
  };

  const plugin: CookieParts['plugin'] = {
    aroundCall(call, toApp) {
      const next: SendCall = (ready) =>
        new Observable((caller) => logout.callApp(() => toApp(ready).subscribe(caller)));
      // A call for the user is authorised as the app's requests are.
      const withCredentials = call.name !== 'user' || call.withCredentials;
      if (!withCredentials) return next(call);
      const send: SendCall = (ready) => lock.send(ready, next);
      return sendWithCsrf({ ...call, withCredentials }, send);
    },

    // Every client asks this at each request, also at a visitor's that it then sends by itself.
    aroundRequests: (next) => ({
      ...next,
      currentUserSession() {
        void logout.retryOwed();
        return next.currentUserSession();
      },
    }),

    flows: {
      login: (finish) =>
        lock.hold(async () => {
          await session.logins.outrankEarlierLogins();
          // Whoever's the cookie is, this login is about to replace it.
          await logout.deliverOwed({ asksFirst: false });
          const published = await finishWithCookie(session, () => finish(undoLogin));
          logout.resume();
          return published;
        }),

      withLock: (record, task) =>
        lock.hold(async () => {
          const [latestSequence, latestLogin] = await Promise.all([
            state.latestSequence(record),
            enterLogin(env.tabs),
          ]);
          // A later login has replaced the cookie, whatever this tab's storage says.
          return task(latestLogin > record.order ? LOGGED_OUT : latestSequence);
        }),

      load: (readStorage) => search.atStart(readStorage),
      findSession: () => search.find(),
      logout: (reason, isAutomatic) => logout.run(reason, isAutomatic),
    },
  };
  return { plugin, lock, logout };
}
