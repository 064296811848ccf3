import type { ActiveSession } from './active-session';
import type { Failure } from './failure';
import type { SessionRecord } from './tabs/record';
import type { IssuedTokens } from './tokens/deadlines';

/** `none` also where no feature loads a user. */
export type UserStatus = 'none' | 'loading' | 'loaded' | 'failed';

export interface Profile {
  /** As JSON, so that ids of any type can be compared. */
  readonly userId?: string;
  /** For `userKey()`. Where the user has no id, it stands for their session. */
  readonly key?: string;
  readonly roles: readonly string[];
  readonly user?: unknown;
  readonly userStatus?: UserStatus;
  /** The server has yet to tell the id or the roles, and it is too early to do without them. */
  readonly isPending?: boolean;
  /** The server has given an unclear answer since it last named the user. */
  readonly isUnclear?: boolean;
}

/** What the server has said to the question "who is signed in?". */
export type Answer =
  { readonly kind: 'user'; readonly user: unknown } | { readonly kind: 'nobody' } | FailedAnswer;

/** Trouble that should pass, or with `isUnclear` an answer that is neither that nor a "no". */
export interface FailedAnswer extends Failure {
  readonly kind: 'failed';
}

/** Whose new credentials are, compared with those of the session. */
export type Owner = 'same' | 'other' | 'unknown' | 'nobody';

/** `update` is `updateTokens()`. `app-refresh` is a refresh that the app has asked for. */
export type CredentialsSource = 'login' | 'update' | 'refresh' | 'app-refresh';

export interface CredentialsChange {
  readonly before: SessionRecord;
  /** The record with the new credentials. Nothing has been sent with them yet. */
  readonly next: SessionRecord;
  readonly issued: IssuedTokens;
  readonly source: CredentialsSource;
}

export interface Ownership {
  /** Unset if nothing tells users apart, or nothing suggests a change. */
  readonly owner?: Owner;
  /** What the server has said of the new credentials, if it has. */
  readonly answer?: Answer;
  /** The user is to be loaded again, although it is known who they are. */
  readonly needsLoad?: boolean;
}

/** Tells who is signed in. By default the token's claims do; `withUser` asks the server. */
export interface UserSource {
  profileOf(active: ActiveSession): Profile;
  reload?(): Promise<void>;
  set?(user: unknown): void;
  /** Throws if the server knew nobody right after this tab's login. */
  confirmLogin?(): void;
  /** The API has rejected a replay too. A server may refresh tokens for a user who is gone. */
  onSecondRejection?(): void;
  /** Decides whose new credentials are, and may ask the server for that. Never rejects. */
  ownerOf?(change: CredentialsChange): Promise<Ownership>;
  /**
   * Runs the `refresh` that the app has asked for, and finds out if that has changed the tenant.
   */
  aroundAppRefresh?(refresh: () => Promise<unknown>): Promise<unknown>;
  /** Hears of the record that they have led to, before it is the live one. */
  learn?(record: SessionRecord, ownership: Ownership): void;
  /** The id of the user of a session that is not shown yet. It is looked for within `timeoutMs`. */
  identify?(record: SessionRecord): Promise<string | undefined>;
  /** Set if the server can be asked. */
  readonly lookup?: UserLookup;
}

/** What the modes with cookies need, where only the server knows who is signed in. */
export interface UserLookup {
  /** With a `url`, the library asks by itself, so no cache and no code of the app gives the answer. */
  readonly hasUrl: boolean;
  /** Whether a page that has no session is to ask for one. */
  readonly findsSessions: boolean;
  /** Never rejects. */
  ask(active: ActiveSession): Promise<Answer>;
  idOf(record: SessionRecord, user: unknown): string | undefined;
  /** Whose a session is, or was: the id stays stored while its logout is owed, until `forget`. */
  knownIdOf(record: SessionRecord): Promise<string | undefined>;
  forget(record: SessionRecord): void;
  /** Asks about the live session, and ends or replaces it if need be. Never rejects. */
  verify(): Promise<unknown> | undefined;
  /** The cookie may have been replaced. Writes wait, and it asks again: at once, or after `call`. */
  doubt(call?: Promise<unknown>): void;
}

export const userFromClaims: UserSource = {
  profileOf: ({ record, userSessionId }) => ({
    userId: record.user,
    key: record.user ?? userSessionId,
    roles: record.roles ?? [],
  }),
};

/** False also where either user is unknown, as with opaque tokens. */
export function isSameUser(source: UserSource, a: ActiveSession, b: ActiveSession): boolean {
  if (a.userSessionId === b.userSessionId) return true;
  const { userId } = source.profileOf(a);
  return !!userId && userId === source.profileOf(b).userId;
}
