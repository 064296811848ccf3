import { Observable, Subject, take, type Subscription } from 'rxjs';
import { isFresh, type ActiveSession, type UserSessionId } from './active-session';
import { ignore, sessionGone } from './auth-error';
import type { AuthTokens } from './backend';
import { combinePlugins, type Plugins } from './combine-plugins';
import type { Environment } from './environment';
import { isRejectedReply } from './flows/kinds-of-reply';
import { BeginOptions, Logins, requestLogin, type LoginOptions } from './flows/login';
import type { ObtainTokens } from './flows/mode-flows';
import { Refresher } from './flows/refresh';
import type { Need, SessionPlugin } from './plugin';
import type { Reply, TabSignal } from './ports';
import { Authorizer } from './requests/authorizer';
import type { Sender } from './requests/request-adapter';
import { RequestWithOneReplay } from './requests/request-with-replay';
import type { MakeRecord } from './session-core';
import { StateMachine, type Step } from './state-machine';
import type { LogoutReason, SessionId } from './tabs/record';
import { thenOrNow, type MaybePromise } from './time-limit';
import { givenTokens } from './tokens/records-from-tokens';
import type { UserSource } from './user-source';

/** Makes a plugin. It may keep the session for later, but must not use `session.plugins` yet. */
export type PluginFactory = (session: Session) => SessionPlugin;

/**
 * The session core, as the rest of the library uses it. It runs without Angular. This class starts
 * the flows, and `state-machine.ts` has the states that they lead to.
 */
export class Session {
  readonly env: Environment;
  readonly state: StateMachine;
  readonly logins = new Logins(this);
  readonly authorizer = new Authorizer(this);
  /** All that the mode and the features add. */
  readonly plugins: Plugins;
  /** Where the interceptor, `authFetch` and the links hand over their requests. */
  readonly requests: Sender;
  /** Resolves when the status leaves `restoring`. */
  readonly restored: Promise<void>;
  /** Emits when the state or the user's profile has changed, and every plugin knows of it. */
  readonly updates = new Subject<void>();

  #refresher!: Refresher;
  /** Set for as long as the state is `loading` or `discarding`. */
  #loading?: MaybePromise<void>;
  #cancelEndTimer?: () => void;
  #signals?: Subscription;

  constructor(env: Environment, pluginFactories: readonly PluginFactory[]) {
    this.env = env;
    this.state = new StateMachine(env, {
      beforeStep: (step) => this.#follow(step),
      holds: (record) => this.plugins.holds(record),
      onUnseenLogin: (id) => this.plugins.onUnseenLogin(id),
      onStorageFailure: () => this.plugins.log?.storageFailed(),
    });
    this.restored = new Promise((resolve) => {
      this.state.changes.subscribe({
        next: () => this.state.status !== 'restoring' && resolve(),
        complete: resolve,
      });
    });
    this.plugins = combinePlugins(pluginFactories.map((make) => make(this)));
    this.requests = this.plugins.aroundRequests({
      currentUserSession: () => this.#currentUserSession(),
      send: (userSessionId, adapter) =>
        new Observable((caller) =>
          new RequestWithOneReplay(this, this.authorizer).begin(userSessionId, adapter, caller),
        ),
    });
  }

  /** Who is signed in: the claims say so, or `withUser`. */
  get user(): UserSource {
    return this.plugins.user;
  }

  /** The live session's refresher. Each session gets its own. */
  get refresher(): Refresher {
    return this.#refresher;
  }

  /**
   * With a synchronous storage that holds a live token, the session is restored when this returns.
   */
  start(): void {
    const { env, state, plugins } = this;
    state.changes.subscribe(() => {
      plugins.onChange();
      this.#watchEnd();
      this.updates.next();
    });
    void this.logins.learnLatestOrder();

    const readStorage = (): MaybePromise<void> => {
      this.#signals = env.tabs.signals.subscribe((signal) => this.#react(signal));
      return state.sync();
    };
    const loaded = plugins.flows.load ? plugins.flows.load(readStorage) : readStorage();
    this.#loading = thenOrNow(loaded, () => this.#finishLoading());
  }

  stop(): void {
    this.#signals?.unsubscribe();
    this.#cancelEndTimer?.();
    this.state.close();
    this.updates.complete();
  }

  /** Gives the features their chance to end the session before it is used. Returns the time. */
  checkBeforeUse(isRequest = false): number {
    const now = this.env.clock.now();
    this.plugins.beforeUse(now, isRequest);
    return now;
  }

  /** Resolves when it is known whether anybody is signed in, and that they still are. */
  async settled(): Promise<void> {
    this.checkBeforeUse();
    await this.restored;
  }

  /**
   * Resolves when the plugins have loaded what they need for the present session. Never rejects.
   */
  async whenReady(need?: Need): Promise<void> {
    let awaitedId: SessionId | undefined;
    // Another session may begin in the meantime.
    while (awaitedId !== this.state.active?.record.id) {
      awaitedId = this.state.active?.record.id;
      await this.plugins.whenReady(need);
    }
  }

  /** Whether an API reply may mean that the credentials are no good. */
  isRejected(reply: Reply): boolean {
    return isRejectedReply(this.env.backend, reply) || this.plugins.isRejected(reply);
  }

  /** The session, if its token can be sent right now. This is the path of every request. */
  activeIfFresh(): ActiveSession | undefined {
    const now = this.checkBeforeUse(true);
    const { active, name } = this.state;
    if (name !== 'signed-in' || !isFresh(active!, now)) return undefined;
    if (now >= active!.refreshAt) void this.refreshInBackground();
    return active;
  }

  /** Waits until that user has a token other than the `rejected` one, and refreshes if need be. */
  async waitForToken(
    userSessionId: UserSessionId,
    rejected?: ActiveSession,
  ): Promise<ActiveSession> {
    // However short its life, a token that comes during the wait is as good as they get.
    let isGoodEnough = !!this.activeIfFresh();
    for (;;) {
      const { active, isClosed, name, changes } = this.state;
      if (active?.userSessionId !== userSessionId || isClosed) throw sessionGone(active);
      if (name === 'held') await changes.pipe(take(1)).forEach(ignore);
      else if (isGoodEnough && active !== rejected) return active;
      else await this.#refresher.refresh(active);
      isGoodEnough = true;
    }
  }

  update(makeRecord: MakeRecord): Promise<void> {
    return this.#refresher.update(makeRecord);
  }

  /** The session with a token that can be sent. Null if nobody is signed in, or is any more. */
  async fresh(): Promise<ActiveSession | null> {
    await this.settled();
    const { active } = this.state;
    if (!active) return null;
    return this.waitForToken(active.userSessionId).catch((error: unknown) => {
      if (this.state.active) throw error;
      return null;
    });
  }

  /** Starts a refresh that nobody has to wait for. Never rejects. */
  async refreshInBackground(): Promise<void> {
    if (this.state.active) await this.#refresher.refresh(this.state.active).catch(ignore);
  }

  async login(credentials: object, { url, persist }: LoginOptions = {}): Promise<void> {
    const send: ObtainTokens = () => requestLogin(this, credentials, url);
    const obtain: ObtainTokens = () => this.plugins.flows.checkLogin?.(send, credentials) ?? send();
    await this.logins.once([credentials, url, persist], () => this.begin(obtain, { persist }));
    this.user.confirmLogin?.();
  }

  async setTokens(tokens: AuthTokens, persist?: boolean): Promise<void> {
    const issued = givenTokens(this.env, tokens);
    return this.begin(async () => issued, { persist });
  }

  /** Ends the session in every tab at once, then tells the server. Never rejects. */
  async logout(reason: LogoutReason = 'logout'): Promise<void> {
    this.logins.overtake();
    if (this.#loading && !this.state.active) {
      this.state.discard();
      await this.#loading;
    }
    return this.plugins.flows.logout(reason, reason === 'idle');
  }

  /** Begins a session with the tokens that `obtain` gets. */
  async begin(obtain: ObtainTokens, options?: BeginOptions): Promise<void> {
    this.logins.overtake();
    const finish = this.logins.prepare(obtain, options);
    if (this.#loading) await this.#loading;
    // Once the session is stored, the app can safely leave the page.
    const { stored } = await this.plugins.flows.login(finish);
    await stored;
    await this.whenReady();
  }

  #currentUserSession(): MaybePromise<UserSessionId | undefined> {
    const { state } = this;
    const read = (): UserSessionId | undefined => state.active?.userSessionId;
    // A session that is still being read from the storage may yet be dropped.
    const isUnknown = state.status === 'restoring' && (!state.active || !!this.#loading);
    return isUnknown ? this.restored.then(read) : read();
  }

  /** Shows what the storage held, or drops it if it was to end with the browser. */
  #finishLoading(): void {
    const { env, state, plugins } = this;
    this.#loading = undefined;
    if (state.active?.record.endsWithBrowser && env.marks?.has(env.storageKey) === false) {
      state.discard();
      void plugins.flows.logout('logout', true);
    }
    state.finishLoading();
    const { active } = state;
    const isUsable = !active || (active.canAuthorize && env.clock.now() < active.endsAt);
    if (isUsable) state.confirm();
    else void this.refreshInBackground().then(() => state.confirm());
  }

  #follow(step: Step): void {
    const { record, before } = step;
    this.logins.follow(step);
    if (before) this.#refresher.follow(record, before);
    // The next page drops such a session if the mark is gone. Each tab sets it, as it may be its own.
    if (record.endsWithBrowser && this.state.status !== 'restoring') {
      this.env.marks?.set(this.env.storageKey);
    }
    if (record.id !== before?.id) this.#refresher = new Refresher(this);
  }

  /** Ends on time a session that cannot be renewed, and fetches the token of one that has none. */
  #watchEnd(): void {
    const { active } = this.state;
    const { clock } = this.env;
    this.#cancelEndTimer?.();
    if (!active) return;
    const leftMs = active.endsAt - clock.now();
    // The refresh finds that the session is over, unless another tab has renewed it.
    if (leftMs <= 0 || !active.canAuthorize) void this.refreshInBackground();
    else if (leftMs < Infinity) this.#cancelEndTimer = clock.after(leftMs, () => this.#watchEnd());
  }

  #react(signal: TabSignal): void {
    const { state } = this;
    if (typeof signal === 'object') return state.hear(signal.message);
    if (signal === 'online' && state.active && this.#refresher.endPause()) {
      void this.refreshInBackground();
    }
    void thenOrNow(state.sync(), () => this.#watchEnd());
  }
}
