import { ignore } from '../auth-error';
import type { AuthBackend } from '../backend';
import type { Environment } from '../environment';
import { underLock } from '../ports';
import type { StateMachine } from '../state-machine';
import { enterLogout } from '../tabs/ledger';
import { isLoggedOut, tokensOf, type LogoutReason, type SessionRecord } from '../tabs/record';
import { cleanTokens } from '../tokens/clean';
import type { ModeSetup } from './mode-flows';
import { callServer } from './server-calls';

/** A logout request that is ready. If the page is left before `send`, it goes right then. */
export interface PendingLogout {
  /** Never rejects. */
  send(): Promise<unknown>;
  cancel(): void;
}

type PrepareLogout = (env: Environment, record: SessionRecord) => PendingLogout;

/** An access token and a refresh token, both in the record. */
export function storedTokens(prepareLogout: PrepareLogout = plainLogout): ModeSetup {
  return {
    mode: {
      tokensFrom: cleanTokens,
      canAuthorize: (record) => !!record.accessToken,
      renewableUntil: (record) => (record.refreshToken ? (record.refreshExpiresAt ?? Infinity) : 0),
    },
    flows: ({ env, state }) => ({
      login: (land) => land(),
      takeTurn: (record, task) =>
        underLock(env.tabs, record.id, () => state.latestRank(record).then(task)),
      logout: (reason) => logOut(env, state, reason, prepareLogout),
      revokeLeftOver: (record) => prepareLogout(env, record).send(),
    }),
  };
}

/** Ends the session in every tab at once, then hands its tokens back to the server. */
async function logOut(
  env: Environment,
  state: StateMachine,
  reason: LogoutReason,
  prepareLogout: PrepareLogout,
): Promise<void> {
  const { store } = state;
  let record = state.latest;
  // A storage that could not be read may hold a session, which would come back at the next read.
  if (!record && !store.wasRead) [record] = await Promise.all([store.read(), store.remove()]);
  if (!record || isLoggedOut(record)) return;
  // It has no tokens left, but a tab may be holding it on screen.
  if (record.ended) return void (await state.end(record, reason).stored);
  const wasNewest = enterLogout(env.tabs, record);
  const { entered, stored } = state.end(record, reason);
  const request = prepareLogout(env, record);
  // If the tokens were not the newest, the tab that has their successor revokes that.
  if (await wasNewest) await request.send();
  else request.cancel();
  await Promise.all([entered, stored]);
}

/** For the default backend, whose logout never needs a refresh first. */
function plainLogout(env: Environment, record: SessionRecord): PendingLogout {
  const build = (): ReturnType<AuthBackend['logout']> => env.backend.logout(tokensOf(record));
  let reply: Promise<unknown> | undefined;
  const sendOnce = async (): Promise<unknown> =>
    env.endpoints.logout && (reply ??= callServer(env, 'logout', build).catch(ignore));
  // Firefox runs no further promise in a tab that is closing.
  const lastChance = env.tabs.pageLeft?.subscribe(sendOnce);
  const cancel = (): void => lastChance?.unsubscribe();
  return { send: () => sendOnce().finally(cancel), cancel };
}
