import { firstValueFrom, Subject, type Subscription } from 'rxjs';
import { canRefresh, isFresh, type ActiveSession, type OwnerId } from './active-session';
import { AuthError, badConfig, ignore, sessionGone } from './auth-error';
import type { AuthTokens } from './backend';
import { Features } from './features';
import { Logins, requestLogin, type LoginOptions, type Obtain } from './flows/login';
import { Refresher } from './flows/refresh';
import { restore } from './flows/restore';
import type { Environment, TabSignal } from './ports';
import { StateMachine } from './state-machine';
import { tokensOf, type LogoutReason } from './tabs/record';
import { givenTokens } from './tokens/records-from-tokens';

/**
 * The session core, as the rest of the library uses it. It knows nothing of Angular. This class
 * only starts the flows; read `state-machine.ts` first for what they lead to.
 */
export class Session {
  readonly state: StateMachine;
  readonly logins: Logins;
  readonly features: Features;
  /** Resolves when the status leaves `restoring`. */
  readonly restored: Promise<void>;
  /** Emits when the state or the user's profile has changed, and every feature knows of it. */
  readonly updates = new Subject<void>();

  /** The live session's refresher. */
  #refresher!: Refresher;
  /** Set for as long as the state is `loading` or `discarding`. */
  #loading?: Promise<void>;
  #cancelEndTimer?: () => void;
  #signals?: Subscription;

  constructor(readonly env: Environment) {
    const state = (this.state = new StateMachine(env));
    this.logins = new Logins(this);
    this.features = new Features(env.hooks, state);
    this.restored = new Promise((resolve) => {
      state.changes.subscribe(() => state.status !== 'restoring' && resolve());
    });
    state.steps.subscribe((step) => {
      if (step.before) this.#refresher.follow(step);
      if (step.record.id !== step.before?.id) this.#refresher = new Refresher(this);
    });
  }

  start(): void {
    const { env, state } = this;
    const { hooks } = env;
    state.changes.subscribe(() => {
      hooks.forEach((feature) => feature.onChange?.());
      this.#watchEnd();
      this.updates.next();
    });
    state.events.subscribe((event) => hooks.forEach((feature) => feature.onEvent?.(event)));
    this.#signals = env.tabs.signals.subscribe((signal) => this.#react(signal));
    void this.logins.learnLatestOrder();

    let loaded: () => void;
    this.#loading = new Promise((resolve) => (loaded = resolve));
    restore(this, () => {
      this.#loading = undefined;
      loaded();
    });
  }

  stop(): void {
    this.state.shared.isClosed = true;
    this.#signals?.unsubscribe();
    this.#cancelEndTimer?.();
    this.state.changes.complete();
    this.state.events.complete();
  }

  /** Gives the features their chance to end the session before it is used. Returns the time. */
  checkBeforeUse(): number {
    const now = this.env.clock.now();
    for (const feature of this.env.hooks) feature.beforeUse?.(now);
    return now;
  }

  /** Resolves when it is known whether anybody is signed in, and that they still are. */
  async settled(): Promise<void> {
    this.checkBeforeUse();
    await this.restored;
  }

  /** The session, if its token can be sent right now. This is the path of every request. */
  usable(): ActiveSession | undefined {
    const now = this.checkBeforeUse();
    const { active, name } = this.state;
    if (name !== 'signed-in' || !isFresh(active!, now)) return undefined;
    if (now >= active!.refreshAt) void this.refreshBehind();
    return active;
  }

  /**
   * Waits until the session `id` has a token that can be sent, and refreshes if need be. It returns
   * `rejected` itself only if there is no refresh and a feature has found the session to be alive.
   */
  async acquire(id: OwnerId, rejected?: ActiveSession): Promise<ActiveSession> {
    const usable = this.usable();
    const isIrreplaceable = usable && usable === rejected && !canRefresh(this.env, usable);
    const verifying =
      isIrreplaceable && this.features.ask((feature) => feature.verifyRejection?.());
    if (verifying) {
      await verifying;
      if (this.usable() === rejected) return rejected;
    }
    for (let wasRefreshed = false; ; wasRefreshed = true) {
      const { active, shared, name, changes } = this.state;
      if (active?.ownerId !== id || shared.isClosed) throw sessionGone(active);
      if (name === 'held') {
        await firstValueFrom(changes, { defaultValue: undefined });
        continue;
      }
      // However short its life, a token that has just come is as good as they get.
      if ((usable || wasRefreshed) && active !== rejected) return active;
      await this.#refresher.refresh(active);
    }
  }

  /** The session with a token that can be sent. Null if nobody is signed in, or is any more. */
  async fresh(): Promise<ActiveSession | null> {
    await this.settled();
    const { active } = this.state;
    if (!active) return null;
    return this.acquire(active.ownerId).catch((error: unknown) => {
      if (this.state.active) throw error;
      return null;
    });
  }

  async reloadUser(): Promise<void> {
    const loading = this.features.ask((feature) => feature.reloadUser?.());
    if (!loading) throw badConfig(ngDevMode && 'reloadUser() needs withUser with a url or load');
    return loading;
  }

  /** Starts a refresh that nobody has to wait for. Never rejects. */
  async refreshBehind(): Promise<void> {
    if (this.state.active) await this.#refresher.refresh(this.state.active).catch(ignore);
  }

  async refresh(): Promise<void> {
    if (!this.env.endpoints.refresh) {
      throw badConfig(ngDevMode && 'refresh() needs endpoints.refresh');
    }
    if (this.state.status === 'restoring') await this.restored;
    const now = this.env.clock.now();
    const { active } = this.state;
    if (!active) return this.env.credentials.findSession?.(this) ?? Promise.reject(sessionGone());
    if (now >= active.renewableUntil && now < active.endsAt) {
      throw new AuthError('unavailable', 'This session has no live refresh token.');
    }
    await this.acquire(active.ownerId, active);
  }

  login(credentials: object, { url, persist }: LoginOptions = {}): Promise<void> {
    return this.#begin(() => requestLogin(this.env, credentials, url), persist);
  }

  async setTokens(tokens: AuthTokens): Promise<void> {
    const issued = givenTokens(this.env, tokens);
    return this.#begin(async () => issued);
  }

  async updateTokens(tokens: AuthTokens): Promise<void> {
    const issued = givenTokens(this.env, tokens);
    const { state } = this;
    if (state.status === 'restoring') await this.restored;
    if (state.name !== 'signed-in') throw sessionGone();
    await this.#refresher.update(state.active!, issued);
    // The session may be another by now: that of these tokens' user, or of a login that came first.
    const { active } = state;
    if (!active || tokensOf(active.record).accessToken !== issued.tokens.accessToken) {
      throw sessionGone(active);
    }
    await this.features.whenReady();
  }

  /** Ends the session in every tab at once, then tells the server. Never rejects. */
  async logout(reason: LogoutReason = 'logout'): Promise<void> {
    this.logins.overtake();
    if (this.#loading && !this.state.active) {
      this.state.discard();
      await this.#loading;
    }
    return this.env.credentials.logout(this, reason);
  }

  async #begin(obtain: Obtain, persist?: boolean): Promise<void> {
    this.logins.overtake();
    await this.logins.begin(obtain, persist, this.#loading);
    await this.features.whenReady();
  }

  /** Ends on time a session that cannot be renewed, and fetches the token of one that has none. */
  #watchEnd(): void {
    const { active } = this.state;
    const { clock } = this.env;
    this.#cancelEndTimer?.();
    if (!active) return;
    const leftMs = active.endsAt - clock.now();
    // The refresh finds that the session is over, unless another tab has renewed it.
    if (leftMs <= 0 || !active.canAuthorize) void this.refreshBehind();
    else if (leftMs < Infinity) this.#cancelEndTimer = clock.after(leftMs, () => this.#watchEnd());
  }

  #react(signal: TabSignal): void {
    const { shared, active } = this.state;
    if (typeof signal === 'object') return shared.hear(signal.message);
    if (signal === 'online') {
      if (active && this.#refresher.endPause()) void this.refreshBehind();
      this.env.credentials.catchUpWithServer?.(this);
    }
    void shared.sync(() => this.#watchEnd());
  }
}
