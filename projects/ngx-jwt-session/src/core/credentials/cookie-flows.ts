import { ignore } from '../auth-error';
import type { LandLogin } from '../flows/login';
import { revoke } from '../flows/logout';
import { underLock, type CallOptions, type Environment } from '../ports';
import type { Session } from '../session';
import { noteLogin } from '../tabs/ledger';
import { LOGGED_OUT } from '../tabs/rank';
import { endOf, tokensOf, type LogoutReason, type SessionRecord } from '../tabs/record';
import type { Published } from '../tabs/shared-record';
import type { Credentials } from './credentials';

/** All sessions share one cookie, so everything that sets or sends it shares one lock. */
const COOKIE_LOCK = 'cookie';

/**
 * Login, refresh and logout for credentials in an HttpOnly cookie. The browser has one such cookie
 * for all tabs and sessions, each reply may replace it, and only the server can clear it.
 */
export const cookieFlows = {
  needsSharedStorage: true,
  /** The cookie is the newest one even if no tab has the tokens that came with it. */
  goOnAloneAfterMs: 1000,
  login,
  takeTurn,
  logout,
  /** The logout that is owed will revoke whichever cookie there is by then. */
  revokeLeftOver: undefined,
  catchUpWithServer(session): void {
    if (!session.state.shared.current?.undelivered) return;
    withCookie(session, () => deliverOwedLogout(session)).catch(ignore);
  },
} satisfies Partial<Credentials>;

/** Sends the cookies, and copies a readable one into a header if the server wants that. */
export function cookieCallOptions(
  env: Environment,
  csrfHeader: string | undefined,
  csrfCookie: string | undefined,
): CallOptions {
  const csrfToken = csrfHeader && csrfCookie && env.readCookie?.(csrfCookie);
  return { withCredentials: true, headers: csrfToken ? { [csrfHeader]: csrfToken } : {} };
}

function withCookie<T>({ env }: Session, task: () => Promise<T>): Promise<T> {
  return underLock(env.tabs, COOKIE_LOCK, task);
}

function login(session: Session, land: LandLogin): Promise<Published> {
  return withCookie(session, async () => {
    await deliverOwedLogout(session);
    await session.logins.learnLatestOrder();
    // The reply sets the cookie even if the login has been overtaken.
    const published = await land((tokens) => revoke(session.env, tokens));
    // The lock's next holder must know whose cookie it is.
    await published.noted;
    return published;
  });
}

function takeTurn<T>(
  session: Session,
  record: SessionRecord,
  refresh: (latestRank: number) => Promise<T>,
): Promise<T> {
  return withCookie(session, async () => {
    const [latestRank, latestLogin] = await Promise.all([
      session.state.shared.latestRank(record),
      noteLogin(session.env.tabs),
    ]);
    // A later login has replaced the cookie, whatever this tab's storage says.
    return refresh(latestLogin > record.order ? LOGGED_OUT : latestRank);
  });
}

/** The logout stays in the storage, as owed, until it has got through. */
async function logout(session: Session, reason: LogoutReason): Promise<void> {
  const record = session.state.shared.current;
  if (!record || record.ended) return;
  const { noted, stored } = session.state.end({ ...endOf(record, reason), undelivered: true });
  const told = withCookie(session, () => deliverLogout(session, record)).catch(ignore);
  await Promise.all([noted, stored, told]);
}

async function deliverOwedLogout(session: Session): Promise<void> {
  const stored = await session.state.shared.store.read();
  if (stored?.undelivered) await deliverLogout(session, stored);
}

async function deliverLogout({ env, state }: Session, record: SessionRecord): Promise<void> {
  const latestLogin = await noteLogin(env.tabs, state.shared.current?.order);
  const isLaterLoginsCookie = latestLogin > record.order;
  if (isLaterLoginsCookie) return;
  if (await revoke(env, tokensOf(record))) await state.shared.store.remove();
}
