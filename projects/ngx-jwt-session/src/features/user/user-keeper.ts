import { filter, firstValueFrom } from 'rxjs';
import { canRefresh, type ActiveSession } from '../../core/active-session';
import { AuthError, badConfig, ignore, sessionGone } from '../../core/auth-error';
import type { RequestKind } from '../../core/flows/exchange';
import type { Need, SessionHooks } from '../../core/hooks';
import type { OpenChannel } from '../../core/ports';
import type { Session } from '../../core/session';
import type { SessionRecord } from '../../core/tabs/record';
import { withinTime } from '../../core/time-limit';
import type { Issued } from '../../core/tokens/deadlines';
import { unlessItThrows } from '../../core/unknown-data';
import type { Answer, Profile, UserQuestion, UserSource } from '../../core/user-source';
import { waitingFor } from '../../modes/waiting-passes';
import type { Ask } from './ask-url';
import { Identifier } from './identifier';
import { inquire, type InquiryParts } from './inquiry';
import { SessionUser, type SessionUserParts } from './session-user';
import { UserKey } from './user-key';
import { UserNotes } from './user-notes';
import type { UserOptions } from './user-options';
import { userReader, type UserReader } from './user-reader';

/** What `withUser` needs from the app and the platform. */
export interface UserPorts extends Pick<SessionUserParts, 'extend' | 'keepBusy' | 'onFailure'> {
  /** Unset where the login's reply is the only source. */
  readonly ask?: Ask;
  readonly findsSessions: boolean;
  /** Unset where no other tab shares the session. */
  readonly openChannel?: OpenChannel;
}

/**
 * `withUser`, as the session sees it: its source of the user, and its hooks. It gives each session a
 * `SessionUser`.
 */
export class UserKeeper implements UserSource, SessionHooks {
  readonly question?: UserQuestion;
  readonly reload?: () => Promise<void>;
  readonly #session: Session;
  readonly #options: UserOptions<unknown>;
  readonly #ports: UserPorts;
  readonly #reader: UserReader;
  readonly #notes: UserNotes;
  readonly #identifier: Identifier;
  #current?: SessionUser;
  #key = new UserKey();

  constructor(session: Session, options: UserOptions<unknown>, ports: UserPorts) {
    const { env } = session;
    const notes = (this.#notes = new UserNotes(env, options, ports.openChannel));
    this.#session = session;
    this.#options = options;
    this.#ports = ports;
    this.#reader = userReader(env.backend, options);
    this.#identifier = new Identifier(session, notes, this.#reader, !!ports.extend);
    if (ports.ask) {
      this.question = this.#questionFor(ports.ask);
      this.reload = (): Promise<void> => this.#reload();
    }
    notes.changes.subscribe(({ session: id, isFresh }) => {
      if (id === this.#current?.first.record.id) this.#current.follow(isFresh);
    });
    env.tabs.signals.subscribe((signal) => {
      if (signal === 'online') this.#current?.retryNow();
      if (signal === 'wake' && this.#current) void notes.read();
    });
    session.user = this;
    const { recover } = session;
    session.recover = async (rejected) =>
      (await this.#isStillHonoured(rejected)) ? undefined : recover(rejected);
    session.passes = waitingFor(session.passes, (request) => this.#whenCertain(request));
  }

  onLogin(record: SessionRecord, { user, reply }: Issued): void {
    const found = user ?? unlessItThrows(() => reply && this.#options.fromLogin?.(reply.body));
    if (found) this.#identifier.learn(record, { kind: 'user', user: found });
  }

  beforeUse(now: number): void {
    this.#current?.retryAtUse(now);
  }

  onChange(): void {
    const { active, name, latest } = this.#session.state;
    if (this.#current?.first.record.id !== active?.record.id) this.#moveTo(active);
    if (name === 'signed-out') {
      this.#key = new UserKey();
      this.#notes.removeFor(latest, latest?.undelivered && this.question?.isReliable);
    }
    if (name !== 'signed-in') return;
    const early = this.#identifier.takeEarlyAnswer(active!.record);
    if (early || !this.#current!.hasStarted) void this.#current!.start(early?.answer);
  }

  async whenReady(need?: Need): Promise<void> {
    const { state } = this.#session;
    await this.#until(() => {
      if (state.name !== 'signed-in') return true;
      const { user, isPending } = this.profileOf(state.active!);
      const showsStoredUser = user && this.#options.staleWhileRevalidate && need !== 'answer';
      return (showsStoredUser || !this.#current!.isAwaited) && !(need === 'roles' && isPending);
    });
    await this.#notes.writing;
  }

  profileOf({ record, ownerId }: ActiveSession): Profile {
    const note = this.#notes.of(record);
    const current = this.#current?.first.record.id === record.id ? this.#current : undefined;
    const userId = this.#identifier.knownIdOf(record);
    const takesRoles = this.#options.roles || !record.roles?.length;
    const isMissing = !note?.user && (!userId || (takesRoles && !note?.roles));
    const isPending =
      current?.status === 'loading' || (isMissing && !!this.question && !!current?.isPatient);
    return {
      userId,
      key: current && this.#key.for(ownerId, userId, isPending),
      roles: takesRoles ? (note?.roles ?? []) : record.roles!,
      user: note?.user,
      userStatus: current?.status,
      isPending,
    };
  }

  set(user: unknown): void {
    const { state } = this.#session;
    if (state.status !== 'signed-in') throw sessionGone();
    if (!user) throw badConfig('setUser() needs a user. To sign out, call logout()');
    const { record } = state.active!;
    // Where the claims give the id, two user objects can still be told apart by their own fields.
    const [before, after] = [this.#notes.of(record)?.user, user].map((each) =>
      this.#reader.idOf({ ...record, user: undefined }, each),
    );
    if (this.#identifier.isStranger(record, user) || (before && after && before !== after)) {
      throw new AuthError('session-changed', 'setUser() got another user than the present one.');
    }
    this.#current!.set(user);
  }

  confirmLogin(): void {
    const { latest, ownLogin } = this.#session.state;
    if (latest?.id !== ownLogin?.id || latest?.ended !== 'refused') return;
    const advice =
      ' Check the url or load of withUser, and that its request carries the token. A browser may ' +
      'not keep a cookie from another site.';
    const message = 'The login worked, but the server then knew nobody.';
    throw new AuthError('bad-response', ngDevMode ? message + advice : message);
  }

  /** Holds a write back while it is in doubt whether its credentials are the shown user's. */
  #whenCertain({ isRead }: RequestKind): Promise<unknown> | undefined {
    const { env, state } = this.#session;
    // A session that is held has its own way of keeping requests back.
    const isCertain = (): boolean => !this.#current?.isInDoubt || state.name === 'held';
    // With no `url`, the app's `load` may be making this request, and must not wait for itself.
    if (isRead || !this.question?.isReliable || isCertain()) return undefined;
    // Long enough to ask, and then to wait for the lock.
    return withinTime(env.clock, env.timeoutMs * 3, 'The load of the user', this.#until(isCertain));
  }

  /** Whether the server still knows the user, although the API has rejected their only token. */
  async #isStillHonoured(rejected: ActiveSession): Promise<boolean> {
    const session = this.#session;
    const isIrreplaceable = session.usable() === rejected && !canRefresh(session.env, rejected);
    if (!isIrreplaceable || !this.question) return false;
    await this.#current!.verify();
    return session.usable() === rejected;
  }

  vet(
    next: SessionRecord,
    { record }: ActiveSession,
    source: 'app' | 'refresh',
  ): Promise<SessionRecord> {
    return this.#identifier.vet(next, record, source);
  }

  identify(record: SessionRecord): Promise<string | undefined> {
    return this.#identifier.identify(record);
  }

  #questionFor(ask: Ask): UserQuestion {
    return {
      isReliable: !!this.#options.url,
      findsSessions: this.#ports.findsSessions,
      ask,
      idOf: this.#reader.idOf,
      knownIdOf: (record) => this.#notes.read().then(() => this.#identifier.knownIdOf(record)),
      forget: (record) => this.#notes.removeFor(record),
      verify: () => this.#current?.verify(),
      doubt: (isAnothers = false) => {
        if (!this.#current) return;
        this.#current.isInDoubt = true;
        this.#current.hasMetStranger ||= isAnothers;
        this.#current.doubts++;
        this.#current.load().catch(ignore);
      },
    };
  }

  #moveTo(active: ActiveSession | undefined): void {
    const { state } = this.#session;
    const notes = this.#notes;
    const last = this.#current?.first;
    this.#current?.end();
    this.#current = undefined;
    // Ahead of `leave`, so that an equal user in the stored note keeps the last one's identity.
    if (active) void notes.read();
    if (last && last.ownerId === active?.ownerId) notes.carryOver(last.record, active.record);
    if (last) notes.leave(last.record);
    const parts: SessionUserParts = {
      ...this.#ports,
      session: this.#session,
      notes,
      inquire: this.question && ((user, answerAtHand) => this.#inquire(user, answerAtHand)),
    };
    const isRestored = state.name === 'confirming' && active?.record.id !== state.ownLogin?.id;
    // The browser attaches whichever cookie it has by now.
    const isInDoubt = isRestored && this.#session.env.mode.inCookies === 'everything';
    this.#current = active && new SessionUser(parts, active, isInDoubt);
    if (active && notes.of(active.record)?.user) this.#current!.status = 'loaded';
  }

  async #inquire(user: SessionUser, answerAtHand?: Answer): ReturnType<typeof inquire> {
    const { doubts } = user;
    const parts: InquiryParts = {
      ...this.question!,
      session: this.#session,
      isStranger: (record, found) => this.#identifier.isStranger(record, found),
      sessionFor: (record, found) => this.#identifier.sessionFor(record, found),
      onStranger: () => (user.isInDoubt = user.hasMetStranger = true),
    };
    const answer = await inquire(parts, user.first, answerAtHand);
    if (answer.kind === 'user') user.hasMetStranger = false;
    // An outage leaves the server to judge the writes, unless the cookie is known to be another's.
    if (user.isInDoubt && doubts === user.doubts && !user.hasMetStranger) {
      user.isInDoubt = false;
      this.#session.updates.next();
    }
    return answer;
  }

  async #reload(): Promise<void> {
    const session = this.#session;
    await session.settled();
    if (this.#current) {
      // The server may turn out to know somebody else, whose session then begins.
      await this.#current.load().catch((error: AuthError) => {
        if (error.code !== 'session-changed') throw error;
      });
    } else {
      await (session.flows.findSession?.() ?? Promise.reject(sessionGone()));
    }
    await session.env.hooks.whenReady?.();
  }

  /** Also resolves when the app is destroyed. */
  async #until(condition: () => unknown): Promise<void> {
    if (condition()) return;
    const met = this.#session.updates.pipe(filter(() => !!condition()));
    await firstValueFrom(met, { defaultValue: undefined });
  }
}
