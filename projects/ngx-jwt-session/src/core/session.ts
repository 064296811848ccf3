import { Observable, Subject, take, type Subscription } from 'rxjs';
import { isFresh, type ActiveSession, type OwnerId } from './active-session';
import { AuthError, badConfig, ignore, sessionGone } from './auth-error';
import type { AuthTokens } from './backend';
import type { Environment } from './environment';
import type { Owner, Pass, Passes, Sender } from './flows/exchange';
import { isRejectedReply } from './flows/kinds-of-reply';
import { Logins, requestLogin, type LoginOptions, type Obtain } from './flows/login';
import type { ModeFlows, ModeSetup } from './flows/mode-flows';
import { Refresher, type Successor } from './flows/refresh';
import { RequestWithOneReplay } from './flows/send';
import type { Reply, TabSignal } from './ports';
import { StateMachine, type Step } from './state-machine';
import { tokensOf, type LogoutReason } from './tabs/record';
import { thenOrNow, type Soon } from './time-limit';
import { givenTokens, nextRecord } from './tokens/records-from-tokens';
import { userFromClaims, type UserSource } from './user-source';

/**
 * The session core, as the rest of the library uses it. It knows nothing of Angular. This class
 * only starts the flows; read `state-machine.ts` first for what they lead to.
 */
export class Session {
  readonly env: Environment;
  readonly state: StateMachine;
  readonly logins: Logins;
  readonly flows: ModeFlows;
  /** Resolves when the status leaves `restoring`. */
  readonly restored: Promise<void>;
  /** Emits when the state or the user's profile has changed, and every feature knows of it. */
  readonly updates = new Subject<void>();

  // A mode or a feature may replace or wrap these four before the start.
  user: UserSource = userFromClaims;
  passes: Passes = {
    first: (owner, { isRead }) => {
      const usable = owner && this.usable();
      if (!owner || usable?.ownerId === owner) return passOf(usable);
      return this.acquire(owner).then(passOf, (whyNoToken: AuthError) => {
        // A read still goes, so that public data and offline caches work.
        if (!isRead || whyNoToken.code === 'session-changed') throw whyNoToken;
        return { whyNoToken };
      });
    },
    afterRejection: async ({ active }) => {
      const renewed = active && (await this.recover(active));
      return renewed && passOf(renewed);
    },
  };
  /** What to replay a rejected request with. Undefined if its token turns out to be in order. */
  recover = (rejected: ActiveSession): Promise<ActiveSession | undefined> =>
    this.acquire(rejected.ownerId, rejected);
  sender: Sender = {
    currentOwner: () => {
      const { state } = this;
      const owner = (): Owner => state.active?.ownerId;
      return state.status === 'restoring' && !state.active ? this.restored.then(owner) : owner();
    },
    send: (owner, exchange) =>
      new Observable((caller) => new RequestWithOneReplay(this).begin(owner, exchange, caller)),
  };

  /** The live session's refresher. */
  #refresher!: Refresher;
  /** Set for as long as the state is `loading` or `discarding`. */
  #loading?: Soon<void>;
  #cancelEndTimer?: () => void;
  #signals?: Subscription;

  constructor(world: Omit<Environment, 'mode' | 'isRejected'>, { mode, flows }: ModeSetup) {
    const isRejected = (reply: Reply): boolean => isRejectedReply(world.backend, reply);
    const env = (this.env = { ...world, mode, isRejected });
    const state = (this.state = new StateMachine(env, (step) => this.#follow(step)));
    this.logins = new Logins(env, state);
    this.restored = new Promise((resolve) => {
      state.changes.subscribe({
        next: () => state.status !== 'restoring' && resolve(),
        complete: resolve,
      });
    });
    this.flows = flows(this);
  }

  /** With a synchronous storage that holds a live token, the session is restored when this returns. */
  start(): void {
    const { env, state } = this;
    const { hooks } = env;
    state.changes.subscribe(() => {
      hooks.onChange?.();
      this.#watchEnd();
      this.updates.next();
    });
    state.events.subscribe((event) => hooks.onEvent?.(event));
    void this.logins.learnLatestOrder();

    const readStorage = (): Soon<void> => {
      this.#signals = env.tabs.signals.subscribe((signal) => this.#react(signal));
      return state.sync();
    };
    const loaded = this.flows.load ? this.flows.load(readStorage) : readStorage();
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
    this.env.hooks.beforeUse?.(now, isRequest);
    return now;
  }

  /** Resolves when it is known whether anybody is signed in, and that they still are. */
  async settled(): Promise<void> {
    this.checkBeforeUse();
    await this.restored;
  }

  /** The session, if its token can be sent right now. This is the path of every request. */
  usable(): ActiveSession | undefined {
    const now = this.checkBeforeUse(true);
    const { active, name } = this.state;
    if (name !== 'signed-in' || !isFresh(active!, now)) return undefined;
    if (now >= active!.refreshAt) void this.refreshBehind();
    return active;
  }

  /** Waits until the `owner` has a token other than the `rejected` one, and refreshes if need be. */
  async acquire(owner: OwnerId, rejected?: ActiveSession): Promise<ActiveSession> {
    // However short its life, a token that comes during the wait is as good as they get.
    let isGoodEnough = !!this.usable();
    for (;;) {
      const { active, isClosed, name, changes } = this.state;
      if (active?.ownerId !== owner || isClosed) throw sessionGone(active);
      if (name === 'held') await changes.pipe(take(1)).forEach(ignore);
      else if (isGoodEnough && active !== rejected) return active;
      else await this.#refresher.refresh(active);
      isGoodEnough = true;
    }
  }

  /** Moves on from `active` with a record that no refresh has brought, in its turn among the tabs. */
  replace(active: ActiveSession, successor: Successor): Promise<void> {
    return this.#refresher.replace(active, successor);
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
    if (!active) return this.flows.findSession?.() ?? Promise.reject(sessionGone());
    if (now >= active.renewableUntil && now < active.endsAt) {
      throw new AuthError('unavailable', 'This session has no live refresh token.');
    }
    await this.acquire(active.ownerId, active);
  }

  async login(credentials: object, { url, persist }: LoginOptions = {}): Promise<void> {
    const send: Obtain = () => requestLogin(this.env, credentials, url);
    const obtain: Obtain = () => this.flows.checkLogin?.(send, credentials) ?? send();
    await this.logins.once([credentials, url, persist], () => this.#begin(obtain, persist));
    this.user.confirmLogin?.();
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
    const { id } = state.active!.record;
    let isApplied = false;
    // A refresh may come first, and the tokens then follow its record.
    while (!isApplied && state.name === 'signed-in' && state.latest?.id === id && !state.isClosed) {
      await this.replace(state.active!, async (active, rev) => {
        isApplied = true;
        const next = nextRecord(this.env, { ...active.record, rev }, issued);
        return this.user.vet?.(next, active, 'app') ?? next;
      });
    }
    // The session may be another by now: that of these tokens' user, or of a login that came first.
    const { latest } = state;
    if (!latest || latest.ended || tokensOf(latest).accessToken !== issued.tokens.accessToken) {
      throw sessionGone(state.active);
    }
    await this.env.hooks.whenReady?.();
  }

  /** Ends the session in every tab at once, then tells the server. Never rejects. */
  async logout(reason: LogoutReason = 'logout'): Promise<void> {
    this.logins.overtake();
    if (this.#loading && !this.state.active) {
      this.state.discard();
      await this.#loading;
    }
    return this.flows.logout(reason, reason === 'idle');
  }

  async #begin(obtain: Obtain, persist?: boolean): Promise<void> {
    this.logins.overtake();
    const land = this.logins.prepare(obtain, persist);
    if (this.#loading) await this.#loading;
    // Once the session is stored, the app can safely leave the page.
    const { stored } = await this.flows.login(land);
    await stored;
    await this.env.hooks.whenReady?.();
  }

  /** Shows what the storage held, or drops it if it was to end with the browser. */
  #finishLoading(): void {
    const { env, state, flows } = this;
    this.#loading = undefined;
    if (state.active?.record.endsWithBrowser && env.marks?.has(env.storageKey) === false) {
      state.discard();
      void flows.logout('logout', true);
    }
    state.finishLoading();
    const { active } = state;
    const isUsable = !active || (active.canAuthorize && env.clock.now() < active.endsAt);
    if (isUsable) state.confirm();
    else void this.refreshBehind().then(() => state.confirm());
  }

  #follow(step: Step): void {
    const { record, before } = step;
    this.logins.follow(step);
    if (before) this.#refresher.follow(record, before);
    // The next page drops such a session if the mark is gone. Each tab sets it, as it may be its own.
    if (record.endsWithBrowser && this.state.status !== 'restoring') {
      this.env.marks?.set(this.env.storageKey);
    }
    if (record.id !== before?.id) this.#refresher = new Refresher(this, this.flows);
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
    const { state } = this;
    if (typeof signal === 'object') return state.hear(signal.message);
    if (signal === 'online' && state.active && this.#refresher.endPause()) {
      void this.refreshBehind();
    }
    void thenOrNow(state.sync(), () => this.#watchEnd());
  }
}

function passOf(active: ActiveSession | undefined): Pass {
  return { active, added: active };
}
