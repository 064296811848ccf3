import type { Environment } from '../environment';
import { underLock } from '../ports';
import type { StateMachine } from '../state-machine';
import { enterLogout, spendAfterLogout } from '../tabs/ledger';
import { isLoggedOut, type LogoutReason, type SessionRecord } from '../tabs/record';
import type { RecordStore } from '../tabs/record-store';
import { cleanTokens } from '../tokens/clean';
import type { ModeSetup } from './mode-flows';
import { Revocation } from './revocation';

const hasAccessToken = (record: SessionRecord): boolean => !!record.accessToken;

/** An access token and a refresh token, both in the record. */
export const storedTokens: ModeSetup = {
  mode: {
    tokensFrom: cleanTokens,
    toStored: (record) => record,
    canRestore: hasAccessToken,
    canAuthorize: hasAccessToken,
    renewableUntil: (record) => (record.refreshToken ? (record.refreshExpiresAt ?? Infinity) : 0),
  },
  flows: ({ env, state }) => ({
    login: (land) => land(),
    takeTurn: (record, task) =>
      underLock(env.tabs, record.id, () => state.latestRank(record).then(task)),
    logout: (reason) => logOut(env, state, reason),
    revokeLeftOver: (record) => revoke(env, record),
  }),
};

/** Ends the session in every tab at once, then hands its tokens back to the server. */
async function logOut(env: Environment, state: StateMachine, reason: LogoutReason): Promise<void> {
  const record = state.latest;
  if (!record) return logOutUnread(env, state.store);
  if (isLoggedOut(record)) return;
  // It has no tokens left, but a tab may be holding it on screen.
  if (record.ended) return void (await state.end(record, reason).stored);
  const wasNewest = enterLogout(env.tabs, record);
  const { entered, stored } = state.end(record, reason);
  const revocation = new Revocation(env, record);
  // If the tokens were not the newest, the tab that has their successor revokes that.
  if (await wasNewest) await revoke(env, record, revocation);
  else revocation.cancel();
  await Promise.all([entered, stored]);
}

/** A storage that could not be read may hold a session, which would come back at the next read. */
async function logOutUnread(env: Environment, store: RecordStore): Promise<void> {
  if (store.wasRead) return;
  const [record] = await Promise.all([store.read(), store.remove()]);
  if (!record || record.ended) return;
  if (await enterLogout(env.tabs, record)) await revoke(env, record);
}

/** Other tabs have these tokens too. So if the logout needs a refresh, only one tab makes it. */
function revoke(
  env: Environment,
  record: SessionRecord,
  revocation = new Revocation(env, record),
): Promise<unknown> {
  return revocation.run((refresh) =>
    underLock(env.tabs, record.id, async () =>
      (await spendAfterLogout(env.tabs, record)) ? refresh() : undefined,
    ),
  );
}
