import type { AuthBackend } from '../backend';
import type { Environment } from '../environment';
import { newSession, type SessionRecord } from '../tabs/record';
import { rolesOf, userOf } from './claims';
import { clocksAfter, deadlineOf, type IssuedTokens } from './deadlines';

/** Tokens that came with no call of ours. Throws `bad-response` if they are unusable. */
export function givenTokens({ mode, clock }: Environment, tokens: unknown): IssuedTokens {
  const now = clock.now();
  return { tokens: mode.tokensFrom(tokens), requestedAt: now, receivedAt: now };
}

/** The first record of a new session. */
export function firstRecord(
  backend: AuthBackend,
  issued: IssuedTokens,
  order: number,
  clockOffsetMs = 0,
): SessionRecord {
  return withTokens(backend, { ...newSession(order), clockOffsetMs }, issued);
}

/** The record with new tokens. It keeps what they leave out, as for the same person. */
export function nextRevision(
  { backend, mode }: Environment,
  record: SessionRecord,
  issued: IssuedTokens,
  lead = mode.refreshLead ?? 0,
): SessionRecord {
  return withTokens(backend, { ...record, rev: record.rev + lead + 1 }, issued);
}

function withTokens(
  backend: AuthBackend,
  base: SessionRecord,
  issued: IssuedTokens,
): SessionRecord {
  const { accessToken, refreshToken, expiresInMs, refreshExpiresInMs } = issued.tokens;
  const { clockOffsetMs = 0, dateErrorMs } = clocksAfter(base, issued);
  const expiresAt = deadlineOf(backend, issued, clockOffsetMs, accessToken, expiresInMs);
  const refreshEnd = deadlineOf(backend, issued, clockOffsetMs, refreshToken, refreshExpiresInMs);
  // A token that seems dead on arrival says more about the device's clock than about itself. To
  // believe it would end the session or refresh without end, so the server gets to decide.
  const believable = (time?: number): number | undefined =>
    time && time > issued.receivedAt ? time : undefined;
  // Tokens given to `setTokens` may really have expired. That is believed of a session's first
  // record only, and so costs one refresh at most.
  const mayRefreshOnce = !base.rev && refreshToken;
  const keepsRefreshEnd = base.refreshToken && !refreshToken && !refreshExpiresInMs;
  return {
    ...base,
    user: userOf(backend, accessToken) ?? base.user,
    roles: rolesOf(backend, accessToken),
    accessToken: accessToken || undefined,
    refreshToken: refreshToken ?? base.refreshToken,
    requestedAt: issued.requestedAt,
    expiresAt: mayRefreshOnce ? expiresAt : believable(expiresAt),
    refreshExpiresAt: keepsRefreshEnd ? base.refreshExpiresAt : believable(refreshEnd),
    clockOffsetMs,
    dateErrorMs,
    notes: issued.extras ?? base.notes,
  };
}
