import { inject } from '@angular/core';
import { activate, type ActiveSession } from '../../core/active-session';
import { badConfig } from '../../core/auth-error';
import type { AuthReply } from '../../core/backend';
import type { Profile, SessionHooks } from '../../core/hooks';
import type { SessionRecord } from '../../core/tabs/record';
import { unlessItThrows } from '../../core/unknown-data';
import { Advisor } from '../../diagnostics/advisor';
import type { Runtime } from '../../runtime/runtime';
import { findCookieSession } from './find-session';
import { SessionUser, type UserSources } from './session-user';
import { UserLoader } from './user-loader';
import { UserNotes, type UserNote } from './user-notes';
import type { UserOptions } from './with-user';

/** The hooks of `withUser`. They give each session a `SessionUser`, and the notes that are for it. */
export class UserKeeper implements SessionHooks {
  readonly #sources: UserSources;
  readonly #isServer: boolean;
  /** The id of each earlier session's user, since its pages and requests may still be about. */
  readonly #earlierUserIds = new Map<string, string | undefined>();
  #current?: SessionUser;
  /** A note can come ahead of its session. */
  #earlyNote?: UserNote;
  /** Set from when a search has loaded the user until their session has begun. */
  #foundUser?: unknown;

  constructor(runtime: Runtime, options: UserOptions<unknown>) {
    const { session, isServer } = runtime;
    const { mode, endpoints, tabs } = session.env;
    if (options.findSession && !isServer && !(mode.inCookies && endpoints.logout)) {
      throw badConfig('withUser: findSession needs a backend with cookies, and endpoints.logout');
    }
    const loader = options.url || options.load ? new UserLoader(session, options) : undefined;
    const notes = new UserNotes(runtime, options, (note) => this.#take(note));
    const advisor = ngDevMode ? inject(Advisor) : undefined;
    this.#sources = { session, options, notes, loader, advisor };
    this.#isServer = isServer;
    tabs.signals.subscribe((signal) => signal === 'online' && this.#current?.retryNow());
  }

  findSession(): Promise<unknown> | undefined {
    const { session, options } = this.#sources;
    // A render has no storage that could tell it of the session, only the request's cookies.
    const isWanted = this.#isServer ? session.env.cookies.header : options.findSession;
    // The session starts in a constructor, which must send nothing.
    return isWanted ? Promise.resolve().then(() => this.#search()) : undefined;
  }

  onLogin(record: SessionRecord, reply: AuthReply | undefined): void {
    const { session, options, notes } = this.#sources;
    const user = this.#foundUser ?? unlessItThrows(() => reply && options.fromLogin?.(reply.body));
    this.#foundUser = undefined;
    if (user) notes.share(record, user, session.env.clock.now());
  }

  beforeUse(now: number): void {
    this.#current?.retryAtUse(now);
  }

  onChange(): void {
    const { active, name, latest } = this.#sources.session.state;
    const before = this.#current;
    if (before?.active.record.id !== active?.record.id) {
      before?.end();
      if (before) this.#earlierUserIds.set(before.active.ownerId, before.note?.userId);
      const kept = before?.active.ownerId === active?.ownerId ? before?.note : undefined;
      this.#current = active && new SessionUser(this.#sources, active, kept);
      if (this.#earlyNote) this.#take(this.#earlyNote);
    }
    if (name === 'signed-out') this.#sources.notes.removeFor(latest?.id);
    if (name === 'signed-in') this.#current!.start();
  }

  async whenReady(): Promise<void> {
    await this.#current?.firstLoad;
    await this.#sources.notes.writing;
  }

  profileOf({ ownerId: id, record }: ActiveSession): Partial<Profile> {
    const { options } = this.#sources;
    const current = this.#current?.active.ownerId === id ? this.#current : undefined;
    const userId = current ? current.note?.userId : this.#earlierUserIds.get(id);
    const takesRoles = options.roles || !record.roles?.length;
    return {
      userId: options.id ? userId : (record.user ?? userId),
      roles: takesRoles ? (current?.note?.roles ?? []) : record.roles,
      user: current?.note?.user,
      userStatus: current?.status,
    };
  }

  async identify(record: SessionRecord): Promise<string | undefined> {
    const { session, options, notes, loader } = this.#sources;
    if (record.user && !options.id) return record.user;
    await notes.read();
    if (this.#earlyNote?.session !== record.id) {
      const askedAt = session.env.clock.now();
      const answer = await loader?.ask(activate(session.env, record));
      if (answer && 'user' in answer) notes.share(record, answer.user, askedAt);
    }
    return this.#earlyNote?.session === record.id ? this.#earlyNote.userId : undefined;
  }

  reloadUser(): Promise<void> | undefined {
    const { session, loader } = this.#sources;
    if (!loader) return undefined;
    return session
      .settled()
      .then(() => this.#current?.load() ?? this.#search().then(() => this.whenReady()));
  }

  verifyRejection(): Promise<unknown> | undefined {
    const { loader } = this.#sources;
    // The rejected request may be the load's own, which must not wait for itself.
    return loader?.isLoadUntracked ? Promise.resolve() : loader && this.#current?.verify();
  }

  async #search(): Promise<void> {
    const { session, loader } = this.#sources;
    const onUser = (user: unknown): unknown => (this.#foundUser = user);
    if (loader) await findCookieSession(session, loader, onUser).finally(() => onUser(undefined));
  }

  #take(note: UserNote): void {
    if (note.session === this.#current?.active.record.id) {
      if (note === this.#earlyNote) this.#earlyNote = undefined;
      this.#current.take(note);
    } else if (note.user || note.session !== this.#earlyNote?.session) {
      this.#earlyNote = note;
    }
  }
}
