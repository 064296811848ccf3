import { logOutWithTokens, revokeLeftOverTokens } from '../flows/logout';
import { underLock } from '../ports';
import type { SessionRecord } from '../tabs/record';
import { cleanTokens } from '../tokens/clean';
import type { Credentials } from './credentials';

const hasAccessToken = (record: SessionRecord): boolean => !!record.accessToken;

/** An access token and a refresh token, both in the record. The other kinds build on this one. */
export const storedTokens: Credentials = {
  tokensFrom: cleanTokens,
  toStored: (record) => record,
  canRestore: hasAccessToken,
  canAuthorize: hasAccessToken,
  renewableUntil: (record) => (record.refreshToken ? (record.refreshExpiresAt ?? Infinity) : 0),
  login: (_session, land) => land(),
  takeTurn: ({ env, state }, record, refresh) =>
    underLock(env.tabs, record.id, () => state.shared.latestRank(record).then(refresh)),
  logout: logOutWithTokens,
  revokeLeftOver: revokeLeftOverTokens,
};
