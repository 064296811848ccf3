import type { AuthBackend, Claims } from './backend';
import type { Mode } from './mode';
import type { AuthEndpoints, Clock } from './ports';
import { tokensOf, type SessionRecord } from './tabs/record';
import { claimsOf } from './tokens/claims';
import { textFields } from './unknown-data';

/** A token that is about to expire would be dead by the time it reached the server. */
const LONGEST_TIME_IN_TRANSIT_MS = 1000;

/** What a request for the API gets. */
export interface Authorization {
  readonly headers: readonly (readonly [name: string, value: string])[];
  /** The browser is to attach its cookies, also for another origin. */
  readonly withCredentials?: boolean;
  /** The browser is to attach none, also for the page's own origin. */
  readonly withoutCookies?: boolean;
}

/**
 * Names the time for which one user stays signed in in this tab. Requests and pages belong to it. It
 * is new at each login, except when the same user signs in again over an open page.
 */
export type UserSessionId = string & { readonly kind: 'user-session' };

/** A live record with everything worked out that a request needs. */
export interface ActiveSession extends Authorization {
  readonly userSessionId: UserSessionId;
  readonly record: SessionRecord;
  readonly claims: Claims | null;
  /** False while the access token has yet to be fetched, as after a reload with a cookie. */
  readonly canAuthorize: boolean;
  /** The header that holds the access token. A caller who sets it is left alone. */
  readonly tokenHeader: string;
  /** Before this the device's clock must have been set back, and no deadline can be trusted. */
  readonly validFrom: number;
  /** From here the token is due: a request goes at once, and a refresh runs behind it. */
  readonly refreshAt: number;
  /** From here the token is stale: a request waits for a refresh. */
  readonly staleAt: number;
  /** Until here a refresh can be had. */
  readonly renewableUntil: number;
  readonly endsAt: number;
}

/** The part of the environment that says how to read a record. */
interface Settings {
  readonly backend: AuthBackend;
  readonly mode: Mode;
  readonly endpoints: AuthEndpoints;
  readonly refreshAheadMs?: number;
}

export function activate(
  { backend, mode, endpoints, refreshAheadMs }: Settings,
  record: SessionRecord,
  userSessionId = record.id as string as UserSessionId,
): ActiveSession {
  const { accessToken, requestedAt = 0, expiresAt = Infinity } = record;
  const renewableUntil = endpoints.refresh ? mode.renewableUntil(record) : 0;
  const endsAt = Math.max(expiresAt, renewableUntil, mode.acceptedUntil?.(record) ?? 0);

  const lifetime = Math.max(0, expiresAt - requestedAt);
  const ahead = Math.min(refreshAheadMs ?? lifetime / 4, lifetime * 0.75);
  const refreshAt = lifetime < Infinity ? expiresAt - ahead : Infinity;
  const timeInTransit = Math.min(lifetime / 10, LONGEST_TIME_IN_TRANSIT_MS);
  const staleAt = renewableUntil > expiresAt ? expiresAt - timeInTransit : endsAt;
  const canAuthorize = mode.canAuthorize(record);
  const headers = accessToken ? Object.entries(textFields(backend.headers(tokensOf(record)))) : [];
  return {
    userSessionId,
    record,
    claims: claimsOf(accessToken),
    canAuthorize,
    headers,
    tokenHeader: headers.find(([, value]) => value.includes(accessToken!))?.[0] ?? 'Authorization',
    validFrom: renewableUntil ? requestedAt - 1000 : -Infinity,
    refreshAt: refreshAt < renewableUntil ? refreshAt : Infinity,
    staleAt: canAuthorize ? staleAt : -Infinity,
    renewableUntil,
    endsAt,
  };
}

export function isFresh(active: ActiveSession, now: number): boolean {
  return now < active.staleAt && now >= active.validFrom;
}

/** Without a refresh to be had, to call a token rejected is to end its session. */
export function canRefresh(
  { clock }: { clock: Clock },
  active: ActiveSession | undefined,
): boolean {
  return !!active && clock.now() < active.renewableUntil;
}
