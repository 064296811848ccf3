import { ignore, sessionGone } from '../../core/auth-error';
import type { Environment } from '../../core/environment';
import type { LandLogin } from '../../core/flows/login';
import type { ModeFlows, SessionParts } from '../../core/flows/mode-flows';
import type { Failure } from '../../core/flows/request-tokens';
import { Revocation } from '../../core/flows/revocation';
import type { CallName } from '../../core/ports';
import { enterLogin } from '../../core/tabs/ledger';
import { LOGGED_OUT } from '../../core/tabs/rank';
import type { SessionRecord } from '../../core/tabs/record';
import type { Published } from '../../core/tabs/shared-record';
import { thenOrNow } from '../../core/time-limit';
import type { Issued } from '../../core/tokens/deadlines';
import { CookieLock } from './cookie-lock';
import { CookieLogout } from './cookie-logout';
import { whoIsThere } from './who-is-there';

/** The name of a header, and of the readable cookie whose value the server wants in it. */
export interface Csrf {
  readonly csrfHeader?: string;
  readonly csrfCookie?: string;
}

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
export function cookieFlows(parts: SessionParts, csrfFor: (call: CallName) => Csrf): ModeFlows {
  const { env, state, logins } = parts;
  const lock = new CookieLock(env);
  const logout = new CookieLogout(parts, lock);
  let wasLogoutOwed = false;
  let search: Promise<void> | undefined;

  const login = (land: LandLogin): Promise<Published> =>
    lock.hold(async () => {
      wasLogoutOwed = await logout.deliverOwed();
      await logins.learnLatestOrder();
      // The reply sets the cookie even if the login has been overtaken.
      const published = await land((overtaken) => new Revocation(env, overtaken).run());
      // The lock's next holder must know whose cookie it is.
      await published.entered;
      return published;
    });

  const askServer = async (): Promise<Issued | Failure> => {
    await state.sync();
    if (wasLogoutOwed || state.active) throw sessionGone(state.active);
    const finding = await whoIsThere(env, parts.user.question);
    if (finding.kind === 'nobody') throw sessionGone();
    return finding.issued ?? (finding as Failure);
  };

  /** Resolves as well if another tab signs in meanwhile. */
  const findSession = (): Promise<void> =>
    (search ??= login(logins.prepare(askServer))
      .then(({ stored }) => stored.then(ignore))
      .catch((error: unknown) => {
        if (!state.active) throw error;
      })
      .finally(() => (search = undefined)));

  return {
    login,

    sendCall(call, network) {
      if (call.name === 'user') return network(call);
      const headers = { ...call.headers, ...csrfHeaders(env, csrfFor(call.name)) };
      return lock.send({ ...call, headers, withCredentials: true }, network);
    },

    takeTurn: (record, task) =>
      lock.hold(async () => {
        const [latestRank, latestLogin] = await Promise.all([
          state.latestRank(record),
          enterLogin(env.tabs),
        ]);
        // A later login has replaced the cookie, whatever this tab's storage says.
        return task(latestLogin > record.order ? LOGGED_OUT : latestRank);
      }),

    findSession,

    load: (readStorage) =>
      thenOrNow(readStorage(), () => {
        const isWanted = state.name === 'loading' && parts.user.question?.findsSessions;
        return isWanted && findSession().catch(ignore);
      }),

    logout: (reason) => logout.run(reason),

    catchUpWithServer() {
      if (state.latest?.undelivered) lock.hold(() => logout.deliverOwed()).catch(ignore);
    },
  };
}

export function csrfHeaders(
  env: Environment,
  { csrfHeader, csrfCookie }: Csrf,
): Record<string, string> {
  const token = csrfHeader && csrfCookie && env.cookies.get(csrfCookie);
  return token ? { [csrfHeader]: token } : {};
}
