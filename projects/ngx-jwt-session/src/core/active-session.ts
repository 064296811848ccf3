import type { AuthTokens, Claims } from './backend';
import type { Environment } from './ports';
import type { SessionRecord } from './tabs/record';
import { claimsOf } from './tokens/claims';

/** A live record with everything worked out that a request needs, in the order of its life. */
export interface ActiveSession {
  readonly record: SessionRecord;
  readonly claims: Claims | null;
  readonly headers: readonly (readonly [name: string, value: string])[];
  /** The header that holds the access token. A caller who sets it is left alone. */
  readonly tokenHeader: string;
  /** Before this the device's clock must have been set back, and no deadline can be trusted. */
  readonly validFrom: number;
  /** From here a request goes at once and a refresh runs behind it. */
  readonly refreshAt: number;
  /** From here a request waits for a refresh. */
  readonly staleAt: number;
  /** Until here a refresh can be had. */
  readonly renewableUntil: number;
  readonly endsAt: number;
}

export function tokensOf({ accessToken = '', refreshToken }: SessionRecord): AuthTokens {
  return { accessToken, refreshToken };
}

export function activate(env: Environment, record: SessionRecord): ActiveSession {
  const { backend, endpoints, refreshAheadMs } = env;
  const { accessToken, requestedAt = 0, expiresAt = Infinity } = record;
  const hasRefreshToken = backend.refreshCookie || record.refreshToken;
  const credentialUntil = {
    'refresh-token': hasRefreshToken ? (record.refreshExpiresAt ?? Infinity) : 0,
    'live-access-token': expiresAt,
    'access-token': Infinity,
  }[backend.renewWith ?? 'refresh-token'];
  const renewableUntil = endpoints.refresh ? credentialUntil : 0;
  // A server that attaches tokens to its replies renews an expired one that is simply sent to it.
  const endsAt = Math.max(expiresAt, backend.readAttachedTokens ? credentialUntil : renewableUntil);

  const lifetime = Math.max(0, expiresAt - requestedAt);
  const ahead = Math.min(refreshAheadMs ?? lifetime / 4, lifetime * 0.75);
  const refreshAt = lifetime < Infinity ? expiresAt - ahead : Infinity;
  const timeInTransit = Math.min(lifetime / 10, 1000);
  const staleAt = renewableUntil > expiresAt ? expiresAt - timeInTransit : endsAt;
  const headers = accessToken ? Object.entries(backend.headers(tokensOf(record))) : [];
  return {
    record,
    claims: claimsOf(accessToken),
    headers,
    tokenHeader: headers.find(([, value]) => value.includes(accessToken!))?.[0] ?? 'Authorization',
    validFrom: renewableUntil ? requestedAt - 1000 : -Infinity,
    refreshAt: refreshAt < renewableUntil ? refreshAt : Infinity,
    staleAt: accessToken ? staleAt : -Infinity,
    renewableUntil,
    endsAt,
  };
}

export function isFresh(active: ActiveSession, now: number): boolean {
  return now < active.staleAt && now >= active.validFrom;
}

/** False also where either user is unknown, as with opaque tokens. */
export function isSameUser(a: ActiveSession, b: ActiveSession): boolean {
  return a.record.id === b.record.id || (!!a.record.user && a.record.user === b.record.user);
}
