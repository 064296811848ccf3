import { filter, firstValueFrom, merge } from 'rxjs';
import { activate, canRefresh } from '../../core/active-session';
import type { Session } from '../../core/session';
import { endOf, newSession, type SessionRecord } from '../../core/tabs/record';
import type { Answer } from '../../core/user-source';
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

  async identifyTokens(
    next: SessionRecord,
    record: SessionRecord,
    source: 'app' | 'refresh',
  ): Promise<SessionRecord> {
    const { env, state } = this.#session;
    const { lookup } = this.#session.user;
    // A cookie that another login has replaced buys that person's token, and an opaque one does not
    // say so.
    const mayBeAnothers =
      source === 'app' || (env.mode.inCookies === 'refresh-token' && !next.user);
    if (!mayBeAnothers || next.id !== record.id || !lookup) return next;
    if (!lookup.isReliable) {
      if (source === 'app') this.#early = { id: next.id, rev: next.rev };
      return next;
    }
    if (source === 'refresh' && !(await lookup.knownIdOf(record))) return next;
    const answer = await lookup.ask(activate(env, next));
    if (answer.kind === 'nobody' && source === 'refresh') return endOf(next, 'refused');
    if (answer.kind === 'user' && this.isOtherUser(record, answer.user)) {
      return this.sessionFor(next, answer.user);
    }
    const isNoNews = answer.kind === 'user' && source === 'refresh' && state.name === 'signed-in';
    if (!isNoNews) this.learn(next, answer);
    return next;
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

  sessionFor(record: SessionRecord, user: unknown): SessionRecord {
    const next = { ...record, ...newSession(this.#session.logins.nextOrder()) };
    this.learn(next, { kind: 'user', user });
    return next;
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
