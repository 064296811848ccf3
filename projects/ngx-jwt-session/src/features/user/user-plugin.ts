import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import type { ActiveSession } from '../../core/active-session';
import { AuthError, badConfig, ignore, sessionGone } from '../../core/auth-error';
import type { Need, SessionPlugin } from '../../core/plugin';
import type { OpenChannel, ServerCall } from '../../core/ports';
import type { Session } from '../../core/session';
import type { SessionRecord } from '../../core/tabs/record';
import type { IssuedTokens } from '../../core/tokens/deadlines';
import { unlessItThrows } from '../../core/unknown-data';
import type {
  CredentialsChange,
  Ownership,
  Profile,
  UserLookup,
  UserSource,
} from '../../core/user-source';
import type { HttpEvents } from '../../platform/http/replies';
import type { Ask, UserCall } from './ask-url';
import { CredentialsOwner } from './credentials-owner';
import { CurrentUser } from './current-user';
import { Identifier } from './identifier';
import { ownerOf } from './owner-of';
import { requestChecks, type RequestChecks } from './request-checks';
import { TokensInAnswers } from './tokens-in-answers';
import { until } from './until';
import { UserKey } from './user-key';
import { type UserLoaderParts } from './user-loader';
import { UserNotes } from './user-notes';
import type { UserOptions } from './user-options';
import { userReader, type UserReader } from './user-reader';

/** What `withUser` needs from the app and the platform. */
export interface UserPorts extends Pick<UserLoaderParts, 'extend' | 'keepBusy' | 'onFailure'> {
  /** Unset where the login's reply is the only source. */
  readonly ask?: Ask;
  readonly aroundRequests?: SessionPlugin['aroundRequests'];
  readonly findsSessions: boolean;
  /** Unset where no other tab shares the session. */
  readonly openChannel?: OpenChannel;
}

/** `withUser`, as the session sees it. It gives each session a `CurrentUser`. */
export class UserPlugin implements UserSource, SessionPlugin {
  readonly user: UserSource = this;
  readonly aroundRequests?: SessionPlugin['aroundRequests'];
  readonly beforeRequest: RequestChecks['beforeRequest'];
  readonly afterRejection: RequestChecks['afterRejection'];
  readonly lookup?: UserLookup;
  readonly reload?: () => Promise<void>;
  readonly #session: Session;
  readonly #options: UserOptions<unknown>;
  readonly #ports: UserPorts;
  readonly #reader: UserReader;
  readonly #notes: UserNotes;
  readonly #identifier: Identifier;
  readonly #tokensInAnswers: TokensInAnswers;
  #current?: CurrentUser;
  #key = new UserKey();
  /** That of `#current`, if there is one. */
  #owner = new CredentialsOwner('confirmed', () => this.#session.updates.next());

  constructor(session: Session, options: UserOptions<unknown>, ports: UserPorts) {
    const { env } = session;
    const notes = (this.#notes = new UserNotes(env, options, ports.openChannel));
    this.#session = session;
    this.#options = options;
    this.#ports = ports;
    this.aroundRequests = ports.aroundRequests;
    this.#reader = userReader(env.backend, options);
    this.#identifier = new Identifier(session, notes, this.#reader, !!ports.extend);
    this.#tokensInAnswers = new TokensInAnswers(session.state);
    if (ports.ask) {
      this.lookup = this.#lookupBy(ports.ask);
      this.reload = (): Promise<void> => this.#reload();
    }
    const checks = requestChecks(session, this.lookup, () => this.#current);
    this.beforeRequest = checks.beforeRequest;
    this.afterRejection = checks.afterRejection;
    notes.changes.subscribe(({ session: id, isFresh }) => {
      const isCurrent = (): boolean => id === this.#current?.first.record.id;
      if (isCurrent()) this.#current!.loader.follow(isFresh);
      // Its session may be about to begin. It may also be over, or be another tab's own.
      else env.clock.after(env.timeoutMs, () => isCurrent() || notes.leave(id));
    });
    env.tabs.signals.subscribe((signal) => {
      if (signal === 'online') this.#current?.loader.retryNow();
      if (signal === 'wake' && this.#current) void notes.read();
    });
  }

  onLogin(record: SessionRecord, { user, reply }: IssuedTokens): void {
    this.#owner.forgetCookie();
    const found = user ?? unlessItThrows(() => reply && this.#options.fromLogin?.(reply.body));
    if (found) this.#identifier.learn(record, { kind: 'user', user: found });
  }

  extendTokens(issued: IssuedTokens): IssuedTokens {
    const { reply, isLogin } = issued;
    // Only those from `updateTokens` have no reply.
    if (!reply && !this.#tokensInAnswers.find(issued.tokens)) this.#current?.noteUpdate();
    const user = reply && !isLogin && unlessItThrows(() => this.#options.fromRefresh?.(reply.body));
    return user ? { ...issued, user } : issued;
  }

  aroundSend(request: HttpRequest<unknown>, next: HttpHandlerFn, call?: ServerCall): HttpEvents {
    const events = next(request);
    return call?.name === 'user' ? this.#tokensInAnswers.watch(events, call as UserCall) : events;
  }

  beforeUse(now: number): void {
    this.#current?.loader.retryAtUse(now);
  }

  onChange(): void {
    const { active, name, latest, store } = this.#session.state;
    if (this.#current?.first.record.id !== active?.record.id) this.#moveTo(active);
    if (name === 'signed-out') {
      this.#key = new UserKey();
      const keepsId = latest?.undelivered && this.lookup?.hasUrl;
      // A store that could not be read may still hold the session that the note belongs to.
      if (latest ?? store.wasRead) this.#notes.removeFor(latest, keepsId);
    }
    const isInNewDoubt = !!active && this.#current!.follow(active.record);
    if (name !== 'signed-in') return;
    const early = this.#identifier.takeEarlyAnswer(active!.record);
    const current = this.#current!;
    // An early answer may be about the cookie that has been replaced.
    if (!current.loader.hasStarted && this.#owner.isCookieInDoubt) current.startLoad();
    else if (early || isInNewDoubt || !current.loader.hasStarted) current.startLoad(early?.answer);
  }

  async whenReady(need?: Need): Promise<void> {
    const { state } = this.#session;
    await until(this.#session, () => {
      if (state.name !== 'signed-in') return true;
      const { user, isPending } = this.profileOf(state.active!);
      const showsStoredUser = user && this.#options.staleWhileRevalidate && need !== 'answer';
      return (
        (showsStoredUser || !this.#current!.loader.isAwaited) && !(need === 'roles' && isPending)
      );
    });
    await this.#notes.writing;
  }

  profileOf({ record, userSessionId }: ActiveSession): Profile {
    const note = this.#notes.of(record);
    const current = this.#current?.first.record.id === record.id ? this.#current.loader : undefined;
    const userId = this.#identifier.knownIdOf(record);
    const takesRoles = this.#options.roles || !record.roles?.length;
    const isMissing = !note?.user && (!userId || (takesRoles && !note?.roles));
    const isPending =
      current?.status === 'loading' || (isMissing && !!this.lookup && !!current?.isWithinTimeout);
    return {
      userId,
      key: current && this.#key.for(userSessionId, userId, isPending),
      roles: takesRoles ? (note?.roles ?? []) : record.roles!,
      user: note?.user,
      userStatus: current?.status,
      isPending,
      isUnclear: current?.isUnclear,
    };
  }

  set(user: unknown): void {
    const { state } = this.#session;
    if (state.status !== 'signed-in') throw sessionGone();
    if (!user) throw badConfig(ngDevMode && 'setUser() needs a user. To sign out, call logout()');
    const { record } = state.active!;
    // Where the claims give the id, two user objects can still be told apart by their own fields.
    const [before, after] = [this.#notes.of(record)?.user, user].map(this.#reader.ownIdOf);
    if (this.#identifier.isOtherUser(record, user) || (before && after && before !== after)) {
      throw new AuthError(
        'session-changed',
        'setUser() got a different user than the current one.',
      );
    }
    this.#current!.loader.set(user);
  }

  confirmLogin(): void {
    const { latest, ownLogin } = this.#session.state;
    if (latest?.id !== ownLogin?.id || latest?.ended !== 'refused') return;
    const advice = ngDevMode
      ? ' Check the url or load of withUser, and that its request carries the token. A browser may ' +
        'not keep a cookie from another site.'
      : '';
    throw new AuthError(
      'bad-response',
      `The login worked, but the server then returned no user.${advice}`,
    );
  }

  onSecondRejection(): void {
    // With no `url`, the rejected request may be that of the app's `load`.
    if (this.#options.url) this.#current?.loader.verifyIfDue();
  }

  async ownerOf(change: CredentialsChange): Promise<Ownership> {
    const { before } = change;
    await this.#notes.read();
    const known = {
      id: this.#identifier.knownIdOf(before),
      isInDoubt: this.#current?.owner.state === 'unknown' || before.unconfirmed === 'access-token',
      cameWithUser: this.#tokensInAnswers.cameWithUserOf(before, change.issued.tokens),
    };
    return ownerOf(this.#session, this.#reader, known, change);
  }

  aroundAppRefresh(refresh: () => Promise<unknown>): Promise<unknown> {
    const current = this.#current!;
    const doClaimsTell = this.#reader.claimedIdOf(current.first.record);
    return this.lookup && !doClaimsTell ? current.refreshAndCheck(refresh) : refresh();
  }

  learn(record: SessionRecord, { answer, needsLoad }: Ownership): void {
    if (answer || (needsLoad && this.lookup)) this.#identifier.learn(record, answer);
  }

  identify(record: SessionRecord): Promise<string | undefined> {
    return this.#identifier.identify(record);
  }

  #lookupBy(ask: Ask): UserLookup {
    return {
      hasUrl: !!this.#options.url,
      findsSessions: this.#ports.findsSessions,
      ask,
      idOf: this.#reader.idOf,
      knownIdOf: (record) => this.#notes.read().then(() => this.#identifier.knownIdOf(record)),
      forget: (record) => this.#notes.removeFor(record),
      verify: () => this.#current?.loader.verify(),
      doubt: (call) => {
        this.#owner.doubtCookie();
        const load = (): unknown => this.#current?.loader.load().catch(ignore);
        void (call ? call.then(load) : load());
      },
    };
  }

  #moveTo(active: ActiveSession | undefined): void {
    const notes = this.#notes;
    const last = this.#current?.first;
    this.#owner = this.#owner.next();
    this.#current?.loader.end();
    this.#current = undefined;
    this.#tokensInAnswers.forget();
    // Ahead of `leave`, so that an equal user in the stored note keeps the last one's identity.
    if (active) void notes.read();
    if (last && last.userSessionId === active?.userSessionId) {
      notes.carryOver(last.record, active.record);
    }
    if (last) notes.leave(last.record.id);
    if (!active) return;
    const parts = {
      session: this.#session,
      notes,
      identifier: this.#identifier,
      lookup: this.lookup,
    };
    this.#current = new CurrentUser({ ...this.#ports, ...parts }, active, this.#owner);
    this.#owner = this.#current.owner;
  }

  async #reload(): Promise<void> {
    const session = this.#session;
    await session.settled();
    if (this.#current && session.state.hasLiveSession) {
      // The server may turn out to know somebody else, whose session then begins.
      await this.#current.loader.load().catch((error: AuthError) => {
        if (error.code !== 'session-changed') throw error;
      });
    } else {
      await (session.plugins.flows.findSession?.() ?? Promise.reject(sessionGone()));
    }
    await session.whenReady();
  }
}
