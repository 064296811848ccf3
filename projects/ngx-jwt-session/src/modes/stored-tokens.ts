import type { Environment } from '../core/environment';
import type { ModeFlows } from '../core/flows/mode-flows';
import { underLock } from '../core/ports';
import type { Session } from '../core/session';
import { spendAfterLogout, enterLogout } from '../core/tabs/ledger';
import { type LogoutReason, type SessionRecord, isLoggedOut } from '../core/tabs/record';
import { cleanTokens } from '../core/tokens/clean';
import { type RefreshOnce, LogoutRequest } from './logout-request';
import type { ModeSetup } from './mode-setup';

/** The default mode: an access token and a refresh token, both in the stored record. */
export function storedTokens(): ModeSetup {
  return {
    mode: {
      tokensFrom: cleanTokens,
      canAuthorize: (record) => !!record.accessToken,
      renewableUntil: (record) => (record.refreshToken ? (record.refreshExpiresAt ?? Infinity) : 0),
    },
    plugins: [(session) => ({ flows: storedTokenFlows(session) })],
  };
}

function storedTokenFlows(session: Session): ModeFlows {
  const { env, state } = session;
  return {
    login: (finish) => finish(),
    withLock: (record, task) =>
      underLock(env.tabs, record.id, () => state.latestSequence(record).then(task)),
    logout: (reason) => logOut(session, reason),
    revokeLeftOver: (record) => new LogoutRequest(session, record).send(onceInAllTabs(env, record)),
    onSpentAfterLogout: (spent) => spendAfterLogout(env.tabs, spent),
  };
}

/** Ends the session in every tab at once, then hands its tokens back to the server. */
async function logOut(session: Session, reason: LogoutReason): Promise<void> {
  const { env, state } = session;
  const { store } = state;
  let record = state.latest;
  // A storage that could not be read may hold a session, which would come back at the next read.
  if (!record && !store.wasRead) [record] = await Promise.all([store.read(), store.remove()]);
  if (!record || isLoggedOut(record)) return;
  // It has no tokens left, but a tab may be holding it on screen.
  if (record.ended) return void (await state.end(record, reason).stored);
  const wasNewest = enterLogout(env.tabs, record);
  const { entered, stored } = state.end(record, reason);
  const request = new LogoutRequest(session, record);
  // If the tokens were not the newest, the tab that has their successor revokes that.
  if (await wasNewest) await request.send(onceInAllTabs(env, record));
  else request.cancel();
  await Promise.all([entered, stored]);
}

/** Other tabs have these tokens too. So if the logout needs a refresh, only one tab makes it. */
function onceInAllTabs({ tabs }: Environment, record: SessionRecord): RefreshOnce {
  return (refresh) =>
    underLock(tabs, record.id, async () =>
      (await spendAfterLogout(tabs, record)) ? refresh() : undefined,
    );
}
