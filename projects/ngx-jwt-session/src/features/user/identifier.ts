import { filter, firstValueFrom, merge } from 'rxjs';
import { activate, canRefresh } from '../../core/active-session';
import type { Session } from '../../core/session';
import type { SessionRecord } from '../../core/tabs/record';
import type { Answer } from '../../core/user-source';
import { keepAsking } from '../../core/flows/keep-asking';
import type { UserNotes } from './user-notes';
import type { UserReader } from './user-reader';

/** An answer that came before its record was the live one. The load for that record uses it. */
export interface EarlyAnswer extends Pick<SessionRecord, 'id' | 'rev'> {
  readonly answer?: Answer;
}

/** Knows the user's id for each session, and keeps answers that come ahead of their record. */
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
      return answer.isUnclear && !lookup.hasUrl ? undefined : answer;
    });
    // Another tab may get the answer first.
    await firstValueFrom(merge(asking, this.#notes.changes.pipe(filter(() => !isOpen()))));
    return this.knownIdOf(record);
  }

  /**
   * A login of this tab that the server does not know ends at once, so that a prompt can ask again.
   */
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

  /** Takes in an answer for a record that is not the live one yet. With none, it will be loaded. */
  learn(record: SessionRecord, answer?: Answer): void {
    if (answer?.kind === 'user' && !this.#isExtended) {
      return this.#notes.share(record, answer.user, this.#session.env.clock.now());
    }
    if (answer?.kind === 'user') this.#notes.shareId(record, answer.user);
    this.#early = { id: record.id, rev: record.rev, answer };
  }
}
