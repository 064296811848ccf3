import { activate, type ActiveSession } from '../../core/active-session';
import { badConfig, ignore, sessionGone, type AuthError } from '../../core/auth-error';
import type { AuthReply } from '../../core/backend';
import { nextPause, type Pause } from '../../core/flows/backoff';
import type { Profile, SessionHooks, UserStatus } from '../../core/hooks';
import type { Session } from '../../core/session';
import { endOf, tokensOf, type SessionRecord } from '../../core/tabs/record';
import { unlessItThrows } from '../../core/unknown-data';
import type { Runtime } from '../../runtime/runtime';
import { describeUser } from './describe-user';
import { findCookieSession } from './find-session';
import { UserLoader, type Answer } from './user-loader';
import { UserNotes, type UserNote } from './user-notes';
import type { UserOptions } from './with-user';

/** What this tab knows of the user of the live session. */
interface Known {
  readonly active: Pick<ActiveSession, 'id' | 'record'>;
  note?: UserNote;
  status: UserStatus;
  /** Settles when the first load has, or when none is needed. Unset until the session is shown. */
  firstLoad?: Promise<unknown>;
  /** The latest load. An earlier one that answers late does not count. */
  load?: Promise<void>;
  pause?: Pause;
  cancelRetry?: () => void;
}

/** The hooks of `withUser`: keeps the user in step with the session. */
export class UserKeeper implements SessionHooks {
  readonly #runtime: Runtime;
  readonly #session: Session;
  readonly #options: UserOptions<unknown>;
  readonly #loader?: UserLoader;
  readonly #notes: UserNotes;
  /** The id of each earlier session's user, since its pages and requests may still be about. */
  readonly #earlierUserIds = new Map<string, string | undefined>();
  #known?: Known;
  /** A note can come ahead of its session. */
  #earlyNote?: UserNote;
  #foundUser?: unknown;
  #writing?: Promise<unknown>;

  constructor(runtime: Runtime, options: UserOptions<unknown>) {
    const { session } = runtime;
    const { credentials, endpoints, tabs } = session.env;
    if (
      options.findSession &&
      !runtime.isServer &&
      !(credentials.findSession && endpoints.logout)
    ) {
      throw badConfig('withUser: findSession needs a backend with cookies, and endpoints.logout');
    }
    this.#runtime = runtime;
    this.#session = session;
    this.#options = options;
    if (options.url || options.load) this.#loader = new UserLoader(session, options);
    this.#notes = new UserNotes(runtime, !this.#loader, (note) => this.#take(note));
    tabs.signals.subscribe((signal) => {
      if (signal === 'online' && this.#known?.pause) this.#load(this.#known).catch(ignore);
    });
  }

  findSession(): Promise<unknown> | undefined {
    // A render has no storage that could tell it of the session, only the request's cookies.
    const isWanted = this.#runtime.isServer
      ? this.#session.env.cookies.header
      : this.#options.findSession;
    // The session starts in a constructor, which must send nothing.
    return isWanted ? Promise.resolve().then(() => this.#search()) : undefined;
  }

  onLogin(record: SessionRecord, reply: AuthReply | undefined): void {
    const user =
      this.#foundUser ?? unlessItThrows(() => reply && this.#options.fromLogin?.(reply.body));
    this.#foundUser = undefined;
    if (user) this.#share(record, user, this.#session.env.clock.now());
  }

  onChange(): void {
    const { active, name, shared } = this.#session.state;
    const before = this.#known;
    if (before?.active.record.id !== active?.record.id) {
      before?.cancelRetry?.();
      if (before) this.#earlierUserIds.set(before.active.id, before.note?.userId);
      // After signing in again, the same user's session goes on under a new record.
      const kept = before?.active.id === active?.id ? before?.note : undefined;
      this.#known = active && { active, note: kept, status: kept?.user ? 'loaded' : 'loading' };
      if (this.#earlyNote) this.#take(this.#earlyNote);
    }
    if (name === 'signed-out') this.#notes.removeFor(shared.current?.id);
    if (name === 'signed-in') this.#known!.firstLoad ??= this.#loadFirst(this.#known!);
  }

  async whenReady(): Promise<void> {
    await this.#known?.firstLoad;
    await this.#writing;
  }

  profileOf({ id, record }: ActiveSession): Partial<Profile> {
    const known = this.#known?.active.id === id ? this.#known : undefined;
    const userId = known ? known.note?.userId : this.#earlierUserIds.get(id);
    return {
      userId: this.#options.id ? userId : (record.user ?? userId),
      roles:
        this.#options.roles || !record.roles?.length ? (known?.note?.roles ?? []) : record.roles,
      user: known?.note?.user,
      userStatus: known?.status,
    };
  }

  async identify(record: SessionRecord): Promise<string | undefined> {
    const { env } = this.#session;
    if (record.user && !this.#options.id) return record.user;
    await this.#notes.read();
    if (this.#earlyNote?.session !== record.id) {
      const at = env.clock.now();
      const answer = await this.#loader?.ask(activate(env, record));
      if (answer && 'user' in answer) this.#share(record, answer.user, at);
    }
    return this.#earlyNote?.session === record.id ? this.#earlyNote.userId : undefined;
  }

  reloadUser(): Promise<void> | undefined {
    return (
      this.#loader &&
      this.#session.settled().then(async () => {
        if (this.#known) return this.#load(this.#known);
        await this.#search();
        return this.whenReady();
      })
    );
  }

  verifyRejection(): Promise<unknown> | undefined {
    const known = this.#known;
    if (!this.#loader || !known) return undefined;
    // The rejected request may be the load's own, which must not wait for itself.
    if (this.#loader.isBlind) return Promise.resolve();
    return (known.load ?? this.#load(known)).catch(ignore);
  }

  async #search(): Promise<void> {
    const onUser = (user: unknown): unknown => (this.#foundUser = user);
    if (!this.#loader) return;
    await findCookieSession(this.#session, this.#loader, onUser).finally(() => onUser(undefined));
  }

  async #loadFirst(known: Known): Promise<void> {
    await this.#notes.read();
    const { note, active } = known;
    if (known !== this.#known || (note?.user && note.session === active.record.id)) return;
    if (this.#loader) return this.#load(known).catch(ignore);
    if (note?.user) return this.#share(active.record, note.user, note.at);
    known.status = 'failed';
    this.#session.updates.next();
  }

  #load(known: Known): Promise<void> {
    const session = this.#session;
    const at = session.env.clock.now();
    known.cancelRetry?.();
    const load: Promise<void> = session
      .acquire(known.active.id)
      .then(
        () => this.#loader!.ask(),
        (error: AuthError): Answer => ({ error }),
      )
      .then((answer) => {
        if (known !== this.#known) throw sessionGone(session.state.active);
        if (known.load !== load) return known.load;
        known.load = undefined;
        return this.#conclude(known, answer, at);
      });
    return (known.load = load);
  }

  async #conclude(known: Known, answer: Answer, at: number): Promise<void> {
    const session = this.#session;
    const { env, state } = session;
    const { record } = state.active!;
    if ('gone' in answer) {
      state.end(endOf(record, 'refused'));
      throw sessionGone();
    }
    if ('error' in answer) {
      known.pause = nextPause(answer, env.clock.now(), known.pause);
      known.cancelRetry = env.clock.after(known.pause.lengthMs, () =>
        this.#load(known).catch(ignore),
      );
      known.status = 'failed';
      session.updates.next();
      throw answer.error;
    }
    const before = known.note?.userId;
    const { userId } = describeUser(env.backend, this.#options, record, answer.user);
    // The cookie has been replaced behind our back. Nothing of the last user may carry over.
    if (before && userId && before !== userId) return session.setTokens(tokensOf(record));
    this.#share(record, answer.user, Math.max(at, known.note?.at ?? 0));
  }

  #share(record: SessionRecord, user: unknown, at: number): void {
    const described = describeUser(this.#session.env.backend, this.#options, record, user);
    const note: UserNote = { v: 1, session: record.id, at, ...described, user };
    this.#take(note);
    this.#writing = this.#notes.write(note);
  }

  /** Takes in a note from this tab, another tab or the storage. */
  #take(note: UserNote): void {
    const known = this.#known;
    if (note.session !== known?.active.record.id) {
      if (note.user || note.session !== this.#earlyNote?.session) this.#earlyNote = note;
      return;
    }
    if (note === this.#earlyNote) this.#earlyNote = undefined;
    const isNews =
      !known.note || note.at > known.note.at || (note.at === known.note.at && note.user);
    if (isNews) known.note = { ...note, user: note.user ?? known.note?.user };
    // An older note's user is better than none, with the newer roles.
    else known.note = { ...known.note!, user: known.note!.user ?? note.user };
    if (note.user) {
      known.status = 'loaded';
      known.pause = undefined;
      known.cancelRetry?.();
    }
    this.#session.updates.next();
  }
}
