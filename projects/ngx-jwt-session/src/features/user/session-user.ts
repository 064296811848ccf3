import type { ActiveSession } from '../../core/active-session';
import { ignore, sessionGone, type AuthError } from '../../core/auth-error';
import { isRunning, nextPause, type Pause } from '../../core/flows/backoff';
import type { UserStatus } from '../../core/hooks';
import type { Session } from '../../core/session';
import { tokensOf } from '../../core/tabs/record';
import type { Advisor } from '../../diagnostics/advisor';
import { adviseOnFailedUserLoad, adviseOnNoUserAfterLogin } from '../../diagnostics/user';
import { describeUser } from './describe-user';
import type { Answer, UserLoader } from './user-loader';
import type { UserNote, UserNotes } from './user-notes';
import type { UserOptions } from './with-user';

/** About three minutes' worth. To go on for ever would keep an unused tab's session alive. */
const TIMED_ATTEMPTS = 10;

/** What a `SessionUser` works with. */
export interface UserSources {
  readonly session: Session;
  readonly options: UserOptions<unknown>;
  readonly notes: UserNotes;
  /** Unset where the login's reply is the only source. */
  readonly loader?: UserLoader;
  /** Set in development mode only. */
  readonly advisor?: Advisor;
}

/** What this tab knows of the user of one session, and the loading of more. */
export class SessionUser {
  note?: UserNote;
  status: UserStatus;
  /** Settles when the first load has, or when none is needed. Unset until `start`. */
  firstLoad?: Promise<void>;
  readonly #sources: UserSources;
  /** An earlier load that answers late does not count. */
  #latestLoad?: Promise<void>;
  #pause?: Pause;
  #cancelRetry?: () => void;
  #isOver = false;

  /** `kept` is what was known before the same user signed in again. */
  constructor(
    sources: UserSources,
    readonly active: ActiveSession,
    kept?: UserNote,
  ) {
    this.#sources = sources;
    this.note = kept;
    this.status = kept?.user ? 'loaded' : 'loading';
  }

  start(): void {
    this.firstLoad ??= this.#loadFirst();
  }

  end(): void {
    this.#isOver = true;
    this.#cancelRetry?.();
  }

  retryNow(): void {
    if (this.#pause) this.load().catch(ignore);
  }

  /** Once the timed attempts are used up, a use of the session brings the next one. */
  retryAtUse(now: number): void {
    const pause = this.#pause;
    const isResting = pause && pause.failures >= TIMED_ATTEMPTS && !isRunning(pause, now);
    if (!isResting) return;
    // The load is a use too, and must not start another.
    this.#pause = { ...pause, from: now };
    this.retryNow();
  }

  /** Joins the load that is under way, or starts one. */
  verify(): Promise<void> {
    return (this.#latestLoad ?? this.load()).catch(ignore);
  }

  load(): Promise<void> {
    const { session, loader } = this.#sources;
    const askedAt = session.env.clock.now();
    this.#cancelRetry?.();
    const load: Promise<void> = session
      .acquire(this.active.ownerId)
      .then(
        () => loader!.ask(),
        (error: AuthError): Answer => ({ error }),
      )
      .then((answer) => {
        if (this.#isOver) throw sessionGone(session.state.active);
        if (this.#latestLoad !== load) return this.#latestLoad;
        this.#latestLoad = undefined;
        return this.#conclude(answer, askedAt);
      });
    return (this.#latestLoad = load);
  }

  /** Takes in a note on this session, from this tab, another tab or the storage. */
  take(note: UserNote): void {
    const known = this.note;
    const isNews = !known || note.at > known.at || (note.at === known.at && note.user);
    const [newer, older] = isNews ? [note, known] : [known, note];
    // A stored note may have the roles but not the user.
    this.note = { ...newer, user: newer.user ?? older?.user };
    if (note.user) {
      this.#pause = undefined;
      this.#cancelRetry?.();
    }
    this.#show(note.user ? 'loaded' : this.status);
  }

  async #loadFirst(): Promise<void> {
    const { notes, loader } = this.#sources;
    await notes.read();
    const { note, active } = this;
    if (this.#isOver || (note?.user && note.session === active.record.id)) return;
    if (loader) await this.load().catch(ignore);
    else if (note?.user) notes.share(active.record, note.user, note.at);
    else this.#show('failed');
  }

  async #conclude(answer: Answer, askedAt: number): Promise<void> {
    const { session, options, notes, advisor } = this.#sources;
    const { env, state } = session;
    const { record } = state.active!;
    if ('gone' in answer) {
      if (ngDevMode && state.ownLoginId === record.id && !this.note) {
        adviseOnNoUserAfterLogin(advisor!);
      }
      state.end(record, 'refused');
      throw sessionGone();
    }
    if ('error' in answer) {
      if (ngDevMode) adviseOnFailedUserLoad(advisor!, answer.error);
      this.#pause = nextPause(answer, env.clock.now(), this.#pause);
      if (this.#pause.failures < TIMED_ATTEMPTS) {
        this.#cancelRetry = env.clock.after(this.#pause.lengthMs, () => this.retryNow());
      }
      this.#show('failed');
      throw answer.error;
    }
    const before = this.note?.userId;
    const { userId } = describeUser(env.backend, options, record, answer.user);
    // The cookie has been replaced behind our back. Nothing of the last user may carry over.
    if (before && userId && before !== userId) return session.setTokens(tokensOf(record));
    notes.share(record, answer.user, Math.max(askedAt, this.note?.at ?? 0));
  }

  #show(status: UserStatus): void {
    this.status = status;
    this.#sources.session.updates.next();
  }
}
