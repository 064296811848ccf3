import { activate } from '../../core/active-session';
import { ownerByClaims } from '../../core/credentials';
import { Environment } from '../../core/environment';
import { Session } from '../../core/session';
import { SessionRecord } from '../../core/tabs/record';
import { claimsOf } from '../../core/tokens/claims';
import { Answer, CredentialsChange, Owner, Ownership } from '../../core/user-source';
import { UserReader } from './user-reader';

/** What is known of the session that new credentials have come to. */
export interface KnownOwner {
  /** The id of its user. */
  readonly id: string | undefined;
  /** The server has yet to confirm that its present tokens are that user's. */
  readonly isInDoubt: boolean;
  /** The new tokens were in the very reply that named its user. */
  readonly cameWithUser: boolean;
}

/** The claims that differ from one token of a user to the next. */
const PER_TOKEN_CLAIMS = ['iat', 'nbf', 'exp', 'jti'];

/** Step 2 of `core/credentials.ts` for an app with `withUser`: whose new credentials are. */
export async function ownerOf(
  session: Session,
  reader: UserReader,
  known: KnownOwner,
  change: CredentialsChange,
): Promise<Ownership> {
  const { before, next, issued, source } = change;
  const { env, state, user } = session;
  const { lookup } = user;
  const byClaims = ownerByClaims(before, next);
  if (known.cameWithUser && !known.isInDoubt && byClaims !== 'other') return {};
  let answer: Answer | undefined = issued.user ? { kind: 'user', user: issued.user } : undefined;
  // With the app's own `id`, the claims are only a hint: a changed `sub` may be the same person.
  if (byClaims && reader.claimedIdOf(next)) {
    return { owner: byClaims, answer, needsLoad: source === 'update' };
  }
  if (!answer && !known.isInDoubt && !mayBeAnothers(env, known, change)) return {};

  const isRefresh = source === 'refresh' || source === 'app-refresh';
  // A stored refresh token cannot have become another person's, as a cookie can.
  const isOwnRefresh = isRefresh && !env.mode.inCookies;
  const looksLikeAnother = byClaims === 'other' && !isOwnRefresh;
  // Two cases are asked about only once the record is stored. A rotated refresh token must not wait
  // in memory, where a reload would lose it. And the app's `load` may need the session's token.
  if (lookup && !isOwnRefresh && (lookup.hasUrl || looksLikeAnother)) {
    answer ??= await lookup.ask(activate(env, next));
  }

  if (answer?.kind === 'user') {
    // With no id to compare, the claims decide. Otherwise this answer would name the session's user
    // in tabs that still have the earlier tokens.
    if (!known.id && looksLikeAnother) return { owner: 'other', answer };
    const byIds = ownerByIds(known.id, reader.idOf(next, answer.user));
    // The answer says nothing of an old refresh token that is itself in doubt.
    const keepsDoubtfulToken = known.isInDoubt && !isRefresh && !issued.tokens.refreshToken;
    if (byIds === 'same' && keepsDoubtfulToken) return { owner: 'unknown', answer };
    // A refresh in the background does not run the app's `load` again for nothing.
    const isNoNews = byIds === 'same' && source === 'refresh' && !issued.user;
    if (isNoNews && state.name === 'signed-in') return { owner: 'same' };
    return { owner: byIds ?? (looksLikeAnother ? 'other' : undefined), answer };
  }
  if (answer?.kind === 'nobody' && isRefresh) return { owner: 'nobody' };
  // Writes can wait for a later answer only if there is a `url` to ask.
  if (looksLikeAnother && !lookup?.hasUrl) return { owner: 'other' };
  return lookup ? { owner: 'unknown', answer } : {};
}

/** Whether there is a reason to ask. An ordinary refresh gives none, and so costs no request. */
function mayBeAnothers(env: Environment, known: KnownOwner, change: CredentialsChange): boolean {
  const { before, next, source } = change;
  if (source === 'update' || source === 'app-refresh') return true;
  if (ownerByClaims(before, next) === 'other') return true;
  if (!known.id) return false;
  // A cookie that another login has replaced buys that person's token, which may be opaque.
  const isOpaqueFromCookie = env.mode.inCookies === 'refresh-token' && !next.user;
  return source === 'login' || isOpaqueFromCookie || haveClaimsChanged(before, next);
}

/** Undefined if users have no id. */
function ownerByIds(known: string | undefined, found: string | undefined): Owner | undefined {
  if (!found) return undefined;
  if (!known) return 'unknown';
  return known === found ? 'same' : 'other';
}

function haveClaimsChanged(before: SessionRecord, next: SessionRecord): boolean {
  const [a, b] = [before, next].map(({ accessToken }) => claimsOf(accessToken));
  if (!a || !b) return false;
  return Object.keys({ ...a, ...b })
    .filter((name) => !PER_TOKEN_CLAIMS.includes(name))
    .some((name) => JSON.stringify(a[name]) !== JSON.stringify(b[name]));
}
