import type { Subscription } from 'rxjs';
import { isFresh, type ActiveSession } from './active-session';
import { AuthError, badConfig, ignore, sessionGone } from './auth-error';
import type { AuthTokens } from './backend';
import { Logins } from './flows/login';
import { Refresher } from './flows/refresh';
import { requestTokens } from './flows/server-calls';
import type { SessionHooks } from './hooks';
import type { Environment, TabSignal } from './ports';
import { StateMachine } from './state-machine';
import type { LogoutReason } from './tabs/record';
import { givenTokens } from './tokens/records-from-tokens';

/**
 * The session core, as the rest of the library uses it. It knows nothing of Angular. This class
 * only starts the flows; read `state-machine.ts` first for what they lead to.
 */
export class Session {
  readonly state: StateMachine;
  readonly logins: Logins;
  /** Resolves when the status leaves `restoring`. */
  readonly restored: Promise<void>;
  hooks: readonly SessionHooks[] = [];

  /** That of the live session. */
  #refresher!: Refresher;
  /** Set until the storage has been read once. */
  #loading?: Promise<void>;
  #cancelEndTimer?: () => void;
  #signals?: Subscription;

  constructor(readonly env: Environment) {
    const state = (this.state = new StateMachine(env));
    this.logins = new Logins(this);
    this.restored = new Promise((resolve) => {
      state.changes.subscribe(() => state.status !== 'restoring' && resolve());
    });
    state.steps.subscribe((step) => {
      if (step.before) this.#refresher.follow(step);
      if (step.record.id !== step.before?.id) this.#refresher = new Refresher(this);
    });
  }

  start(hooks: readonly SessionHooks[] = []): void {
    const { env, state } = this;
    this.hooks = hooks;
    state.changes.subscribe(() => {
      hooks.forEach((feature) => feature.onChange?.());
      this.#watchEnd();
    });
    state.events.subscribe((event) => hooks.forEach((feature) => feature.onEvent?.(event)));
    this.#signals = env.tabs.signals.subscribe((signal) => this.#react(signal));
    void this.logins.learnLatestOrder();

    let loaded: () => void;
    this.#loading = new Promise((resolve) => (loaded = resolve));
    void state.shared.sync(() => {
      this.#loading = undefined;
      loaded();
      this.#finishRestoring();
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
    for (const feature of this.hooks) feature.beforeUse?.(now);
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
    if (now >= active!.refreshAt) this.refreshBehind();
    return active;
  }

  /** The session `id` with a token that can be sent, and that is not the `rejected` one. */
  async acquire(id: string, rejected?: ActiveSession): Promise<ActiveSession> {
    const usable = this.usable();
    for (let wasRefreshed = false; ; wasRefreshed = true) {
      const { active, shared } = this.state;
      if (active?.id !== id || shared.isClosed) throw sessionGone(active);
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
    return this.acquire(active.id).catch((error: unknown) => {
      if (this.state.active) throw error;
      return null;
    });
  }

  /** Starts a refresh that nobody waits for. */
  refreshBehind(): void {
    if (this.state.active) this.#refresher.refresh(this.state.active).catch(ignore);
  }

  async refresh(): Promise<void> {
    if (!this.env.endpoints.refresh) throw badConfig('refresh() needs endpoints.refresh');
    if (this.state.status === 'restoring') await this.restored;
    const now = this.env.clock.now();
    const { active } = this.state;
    if (!active) return this.env.credentials.findSession?.(this) ?? Promise.reject(sessionGone());
    if (now >= active.renewableUntil && now < active.endsAt) {
      throw new AuthError('unavailable', 'This session has no live refresh token.');
    }
    await this.acquire(active.id, active);
  }

  login(credentials: object): Promise<void> {
    this.logins.overtake();
    return this.logins.begin(() => requestTokens(this.env, 'login', credentials), this.#loading);
  }

  async setTokens(tokens: AuthTokens): Promise<void> {
    const issued = givenTokens(this.env, tokens);
    this.logins.overtake();
    return this.logins.begin(async () => issued, this.#loading);
  }

  /** Ends the session in every tab at once, then tells the server. Never rejects. */
  async logout(reason: LogoutReason = 'logout'): Promise<void> {
    this.logins.overtake();
    if (this.#loading && !this.state.shared.current) {
      this.state.discard();
      await this.#loading;
    }
    return this.env.credentials.logout(this, reason);
  }

  #finishRestoring(): void {
    const { env, state } = this;
    state.finishLoading();
    env.credentials.catchUpWithServer?.(this);
    const { active } = state;
    const confirm = (): void => state.confirm();
    if (!active || (active.canAuthorize && env.clock.now() < active.endsAt)) confirm();
    else void this.#refresher.refresh(active).then(confirm, confirm);
  }

  /** Ends on time a session that cannot be renewed, and fetches the token of one that has none. */
  #watchEnd(): void {
    const { active } = this.state;
    const { clock } = this.env;
    this.#cancelEndTimer?.();
    if (!active) return;
    const leftMs = active.endsAt - clock.now();
    // The refresh finds that the session is over, unless another tab has renewed it.
    if (leftMs <= 0 || !active.canAuthorize) this.refreshBehind();
    else if (leftMs < Infinity) this.#cancelEndTimer = clock.after(leftMs, () => this.#watchEnd());
  }

  #react(signal: TabSignal): void {
    const { shared, active } = this.state;
    if (typeof signal === 'object') return shared.hear(signal.message);
    if (signal === 'online') {
      if (active && this.#refresher.endPause()) this.refreshBehind();
      this.env.credentials.catchUpWithServer?.(this);
    }
    void shared.sync(() => this.#watchEnd());
  }
}
