import { ignore, sessionGone } from '../auth-error';
import type { Obtain } from '../flows/login';
import { requestTokens, type Failure } from '../flows/request-tokens';
import { Revocation } from '../flows/revocation';
import type { CallName, Environment } from '../ports';
import type { Session } from '../session';
import { enterLogin } from '../tabs/ledger';
import { LOGGED_OUT } from '../tabs/rank';
import type { Issued } from '../tokens/deadlines';
import { CookieLock } from './cookie-lock';
import { CookieLogout } from './cookie-logout';
import type { Credentials } from './credentials';

/** The name of a header, and of the readable cookie whose value the server wants in it. */
export interface Csrf {
  readonly csrfHeader?: string;
  readonly csrfCookie?: string;
}

type Flows = Omit<
  Credentials,
  'tokensFrom' | 'toStored' | 'canRestore' | 'canAuthorize' | 'renewableUntil'
>;

/**
 * Login, refresh and logout for credentials in an HttpOnly cookie. The browser has one such cookie
 * for all tabs and sessions, each reply may replace it, and only the server can clear it.
 */
export function cookieFlows(csrfFor: (call: CallName) => Csrf): Flows {
  const lock = new CookieLock();
  const logout = new CookieLogout(lock);
  let wasLogoutOwed = false;
  let search: Promise<void> | undefined;

  /** Resolves as well if another tab signs in meanwhile. */
  const searchWith = async (session: Session, obtain: Obtain): Promise<void> => {
    const { state, logins } = session;
    try {
      await logins.begin(async () => {
        await state.shared.sync();
        if (wasLogoutOwed || state.active) throw sessionGone(state.active);
        return obtain();
      });
    } catch (error) {
      if (!state.active) throw error;
    }
  };

  return {
    needsSharedStorage: true,
    // The cookie is the newest one, even if no tab has the tokens that came with it.
    goOnAloneAfterMs: 1000,

    sendCall(env, call) {
      const headers = { ...call.headers, ...csrfHeaders(env, csrfFor(call.name)) };
      return lock.send(env, { ...call, headers, withCredentials: true });
    },

    login: (session, land) =>
      lock.hold(session.env, async () => {
        wasLogoutOwed = await logout.deliverOwed(session);
        await session.logins.learnLatestOrder();
        // The reply sets the cookie even if the login has been overtaken.
        const published = await land((overtaken) => new Revocation(session.env, overtaken).run());
        // The lock's next holder must know whose cookie it is.
        await published.entered;
        return published;
      }),

    takeTurn: ({ env, state }, record, refresh) =>
      lock.hold(env, async () => {
        const [latestRank, latestLogin] = await Promise.all([
          state.shared.latestRank(record),
          enterLogin(env.tabs),
        ]);
        // A later login has replaced the cookie, whatever this tab's storage says.
        return refresh(latestLogin > record.order ? LOGGED_OUT : latestRank);
      }),

    findSession(session, obtain = () => refreshByCookie(session.env)) {
      return (search ??= searchWith(session, obtain).finally(() => (search = undefined)));
    },

    logout: (session, reason) => logout.run(session, reason),

    catchUpWithServer(session) {
      if (!session.state.shared.current?.undelivered) return;
      lock.hold(session.env, () => logout.deliverOwed(session)).catch(ignore);
    },
  };
}

export function refreshByCookie(env: Environment): Promise<Issued | Failure> {
  return requestTokens(env, 'refresh', { accessToken: '' });
}

export function csrfHeaders(
  env: Environment,
  { csrfHeader, csrfCookie }: Csrf,
): Record<string, string> {
  const token = csrfHeader && csrfCookie && env.cookies.get(csrfCookie);
  return token ? { [csrfHeader]: token } : {};
}
