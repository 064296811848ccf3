import { filter, firstValueFrom, merge } from 'rxjs';
import { activate, canRefresh } from '../../core/active-session';
import { ownerByClaims } from '../../core/credentials';
import type { Session } from '../../core/session';
import type { SessionRecord } from '../../core/tabs/record';
import { claimsOf } from '../../core/tokens/claims';
import type { Answer, CredentialsChange, Owner, Ownership } from '../../core/user-source';
import { keepAsking } from '../../modes/cookies/keep-asking';
import type { UserNotes } from './user-notes';
import type { UserReader } from './user-reader';

/** An answer that came before its record was the live one. The load for that record uses it. */
export interface EarlyAnswer extends Pick<SessionRecord, 'id' | 'rev'> {
  readonly answer?: Answer;
}

/** Finds out whose credentials are, before the app gets to use them. `UserSource` describes when. */
export class Identifier {
  readonly #session: Session;
  readonly #notes: UserNotes;
  readonly #reader: UserReader;
  /** The app's `load` has yet to complete the user that an answer holds. */
  readonly #isExtended: boolean;
  #early?: EarlyAnswer;

  constructor(session: Session, notes: UserNotes, reader: UserReader, isExtended: boolean) {
    this.#session = session;
    this.#notes = notes;
    this.#reader = reader;
    this.#isExtended = isExtended;
  }

  /** Set if `record` needs a load of the user. That need not ask, if there is an `answer` in it. */
  takeEarlyAnswer({ id, rev }: SessionRecord): EarlyAnswer | undefined {
    const early = this.#early;
    if (early?.id !== id || early.rev !== rev) return undefined;
    this.#early = undefined;
    return early;
  }

  /** `isInDoubt` if the server has yet to say whose the session's present credentials are. */
  async ownerOf(change: CredentialsChange, isInDoubt: boolean): Promise<Ownership> {
    const { before, next, issued, source } = change;
    const { env, state, user } = this.#session;
    const { lookup } = user;
    const byClaims = ownerByClaims(before, next);
    // With the app's `id`, a changed claim does not prove that this is another person.
    const doClaimsDecide = !!byClaims && !!this.#reader.claimedIdOf(next);
    let answer: Answer | undefined = issued.user ? { kind: 'user', user: issued.user } : undefined;
    if (doClaimsDecide && (byClaims === 'other' || source !== 'update')) {
      return { owner: byClaims, answer };
    }

    await this.#notes.read();
    if (!answer && !isInDoubt && !this.#isWorthAsking(change)) return {};
    // A stored refresh token cannot have become another person's, as a cookie can.
    const isOwnRefresh = source.endsWith('refresh') && !env.mode.inCookies;
    const isSuspect = byClaims === 'other' && !isOwnRefresh;
    // Two things ask only after the record is stored. A rotated refresh token must not wait in memory,
    // where a reload would lose it. And the app's `load` may need the token that is being replaced.
    const asksNow = lookup && !isOwnRefresh && (lookup.isReliable || isSuspect);
    if (asksNow) answer ??= await lookup.ask(activate(env, next));

    if (answer?.kind === 'user') {
      const owner = this.#ownerByIds(change, answer.user) ?? (isSuspect ? 'other' : undefined);
      // A refresh in the background does not run the app's `load` again for nothing.
      const isNews =
        issued.user || source !== 'refresh' || owner !== 'same' || state.name !== 'signed-in';
      return { owner, answer: isNews ? answer : undefined };
    }
    if (answer?.kind === 'nobody' && source.endsWith('refresh')) return { owner: 'nobody' };
    // Writes can wait for an answer only if there is a `url` to ask.
    if (isSuspect && !lookup?.isReliable) return { owner: 'other' };
    return { owner: lookup ? 'unknown' : undefined, answer };
  }

  /** Whether there is any reason to think that the credentials may be another person's. */
  #isWorthAsking({ before, next, source }: CredentialsChange): boolean {
    if (source === 'update' || before.unconfirmed === 'access-token') return true;
    if (source === 'app-refresh') return true;
    if (!this.knownIdOf(before)) return ownerByClaims(before, next) === 'other';
    if (source === 'login') return true;
    // A cookie that another login has replaced buys that person's token, which may be opaque.
    if (this.#session.env.mode.inCookies === 'refresh-token' && !next.user) return true;
    return haveClaimsChanged(before, next);
  }

  /** Undefined if the user has no id. */
  #ownerByIds({ before, next }: CredentialsChange, user: unknown): Owner | undefined {
    const [known, found] = [this.knownIdOf(before), this.#reader.idOf(next, user)];
    if (!found) return undefined;
    if (!known) return 'unknown';
    return known === found ? 'same' : 'other';
  }

  async identify(record: SessionRecord): Promise<string | undefined> {
    const { env, state } = this.#session;
    const { lookup } = this.#session.user;
    await this.#notes.read();
    const isOpen = (): boolean => !this.knownIdOf(record) && state.latest === record;
    if (!lookup || !isOpen()) return this.knownIdOf(record);
    const asking = keepAsking(env, async () => {
      const answer = isOpen() && (await lookup.ask(activate(env, record)));
      if (!answer || state.latest !== record) return undefined;
      if (answer.kind !== 'failed') return void this.#settleHeldLogin(record, answer);
      // An answer from the app's cache would only come again.
      return answer.isUnclear && !lookup.isReliable ? undefined : answer;
    });
    // Another tab may get the answer first.
    await firstValueFrom(merge(asking, this.#notes.changes.pipe(filter(() => !isOpen()))));
    return this.knownIdOf(record);
  }

  /** A login of this tab that the server does not know ends at once, so that a prompt can ask again. */
  #settleHeldLogin(record: SessionRecord, answer: Answer): void {
    const { env, state } = this.#session;
    const isOwnLogin = record.id === state.ownLogin?.id;
    if (answer.kind === 'user') this.learn(record, answer);
    else if (isOwnLogin && !canRefresh(env, activate(env, record))) state.end(record, 'refused');
  }

  knownIdOf(record: SessionRecord): string | undefined {
    return this.#reader.claimedIdOf(record) ?? this.#notes.of(record)?.userId;
  }

  isOtherUser(record: SessionRecord, user: unknown): boolean {
    const [known, found] = [this.knownIdOf(record), this.#reader.idOf(record, user)];
    return !!known && !!found && known !== found;
  }

  /** Takes in an answer for a record that is not the live one yet. */
  learn(record: SessionRecord, answer: Answer): void {
    if (answer.kind === 'user' && !this.#isExtended) {
      return this.#notes.share(record, answer.user, this.#session.env.clock.now());
    }
    if (answer.kind === 'user') this.#notes.shareId(record, answer.user);
    this.#early = { id: record.id, rev: record.rev, answer };
  }
}

/** The claims that differ from one token of a user to the next. */
const PER_TOKEN_CLAIMS = ['iat', 'nbf', 'exp', 'jti'];

function haveClaimsChanged(before: SessionRecord, next: SessionRecord): boolean {
  const [a, b] = [before, next].map(({ accessToken }) => claimsOf(accessToken));
  // After a reload with a refresh cookie, only the user's id is left of the old claims.
  if (!a || !b) return ownerByClaims(before, next) === 'other';
  return Object.keys({ ...a, ...b }).some(
    (name) =>
      !PER_TOKEN_CLAIMS.includes(name) && JSON.stringify(a[name]) !== JSON.stringify(b[name]),
  );
}
