import { underLock, type Environment } from '../ports';
import type { Session } from '../session';
import { enterLogout, spendAfterLogout } from '../tabs/ledger';
import { endOf, isLoggedOut, type LogoutReason, type SessionRecord } from '../tabs/record';
import type { RecordStore } from '../tabs/record-store';
import { Revocation, type GuardRefresh } from './revocation';

/** Ends the session in every tab at once, then hands its tokens back to the server. */
export async function logOutWithTokens(
  { env, state }: Session,
  reason: LogoutReason,
): Promise<void> {
  const record = state.shared.current;
  if (!record) return logOutUnread(env, state.shared.store);
  if (isLoggedOut(record)) return;
  // It has no tokens left, but a tab may be holding it on screen.
  if (record.ended) return void (await state.end(endOf(record, reason)).stored);
  const wasNewest = enterLogout(env.tabs, record);
  const { entered, stored } = state.end(endOf(record, reason));
  const revocation = new Revocation(env, record);
  // If the tokens were not the newest, the tab that has their successor revokes that.
  if (await wasNewest) await revocation.run(onceAmongTabs(env, record));
  else revocation.cancel();
  await Promise.all([entered, stored]);
}

/** A storage that could not be read may hold a session, which would come back at the next read. */
async function logOutUnread(env: Environment, store: RecordStore): Promise<void> {
  if (store.wasRead) return;
  const [record] = await Promise.all([store.read(), store.remove()]);
  if (!record || record.ended) return;
  if (await enterLogout(env.tabs, record)) await revokeLeftOverTokens(env, record);
}

/** For tokens that came, or were heard of, only after the logout. */
export async function revokeLeftOverTokens(env: Environment, record: SessionRecord): Promise<void> {
  await new Revocation(env, record).run(onceAmongTabs(env, record));
}

/** Other tabs have these tokens too, and may be refreshing or revoking them just now. */
function onceAmongTabs({ tabs }: Environment, record: SessionRecord): GuardRefresh {
  return (refresh) =>
    underLock(tabs, record.id, async () =>
      (await spendAfterLogout(tabs, record)) ? refresh() : undefined,
    );
}
