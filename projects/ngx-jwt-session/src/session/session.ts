import type { Subscription } from 'rxjs';
import { activate, isFresh, tokensOf, type ActiveSession } from './active-session';
import { AuthError, badConfig, ignore, sessionGone } from './auth-error';
import { requestTokens, revoke, type Failure } from './auth-server';
import type { AuthReply, AuthTokens } from './backend';
import { firstRecord, nextRecord, type Issued } from './issue';
import { deliverLogout, logOut } from './logout';
import { underLock, type Environment, type TabSignal } from './ports';
import { isLoggedOut, type SessionRecord } from './record';
import { COOKIE_LOCK, Renewal } from './renewal';
import { SessionState } from './session-state';
import { LATEST_LOGIN, SharedRecord } from './shared-record';
import { cleanTokens, expiryOf, userOf } from './tokens';

/** The session core: every decision is made here or in this folder, with nothing of Angular. */
export class Session {
  readonly state = new SessionState();
  /** Resolves when the status leaves `restoring`. */
  readonly restored: Promise<void>;
  /** The last session that was begun in this tab. */
  ownId?: string;
  /** Checks a further deadline, before each use of the token. */
  beforeUse?: (now: number) => void;

  readonly #shared: SharedRecord;
  #renewal!: Renewal;
  /** Set until the storage has been read once. */
  #loading?: Promise<void>;
  #isLoggingOutUnread = false;
  /** Counts logins and logouts, in any tab. A login only lands if it is still the latest. */
  #turn = 0;
  #latestOrder = 0;
  #cancelEnd?: () => void;
  #signals?: Subscription;

  constructor(readonly env: Environment) {
    const { state } = this;
    this.#shared = new SharedRecord(env, (record, isOwn) => this.#show(record, isOwn));
    this.restored = new Promise((resolve) => {
      state.changes.subscribe(() => state.status !== 'restoring' && resolve());
    });
  }

  start(): void {
    const { tabs, clock } = this.env;
    let loaded: () => void;
    this.#loading = new Promise((resolve) => (loaded = resolve));
    this.#signals = tabs.signals.subscribe((signal) => this.#react(signal));
    void tabs.advance(LATEST_LOGIN, 0).then((order) => (this.#latestOrder = order));
    void this.#shared.sync(() => {
      this.#loading = undefined;
      loaded();
      this.#retryLogout();
      const { active } = this.state;
      const finish = (): void => this.state.finishRestoring();
      if (!active || (active.record.accessToken && clock.now() < active.endsAt)) finish();
      else void this.#renewal.renew(active).then(finish, finish);
    });
  }

  stop(): void {
    this.#shared.closed = true;
    this.#signals?.unsubscribe();
    this.#cancelEnd?.();
    this.state.changes.complete();
    this.state.events.complete();
  }

  /** The session, if its token can be sent right now. This is the path of every request. */
  usable(): ActiveSession | undefined {
    const now = this.env.clock.now();
    this.beforeUse?.(now);
    const { active, status } = this.state;
    if (status !== 'signed-in' || !isFresh(active!, now)) return undefined;
    if (now >= active!.refreshAt) this.renewBehind();
    return active;
  }

  /** The session `id` with a token that can be sent, and that is not the `rejected` one. */
  async acquire(id: string, rejected?: ActiveSession): Promise<ActiveSession> {
    let active = this.usable();
    let wasRenewed = false;
    while (!active || active === rejected || active.record.id !== id) {
      const held = this.state.active;
      if (held?.record.id !== id || this.#shared.closed) throw sessionGone(held);
      // However short its life, a token that has just come is as good as they get.
      if (wasRenewed && held !== rejected) return held;
      await this.#renewal.renew(held);
      wasRenewed = true;
      active = undefined;
    }
    return active;
  }

  /** Null if nobody is signed in, or is any more. */
  async fresh(): Promise<ActiveSession | null> {
    if (this.state.status === 'restoring') await this.restored;
    const { active } = this.state;
    if (!active) return null;
    return this.acquire(active.record.id).catch((error: unknown) => {
      if (this.state.active) throw error;
      return null;
    });
  }

  renewBehind(): void {
    if (this.state.active) this.#renewal.renew(this.state.active).catch(ignore);
  }

  async refresh(): Promise<void> {
    if (!this.env.endpoints.refresh) throw badConfig('refresh() needs endpoints.refresh');
    if (this.state.status === 'restoring') await this.restored;
    const now = this.env.clock.now();
    const { active } = this.state;
    if (!active) throw sessionGone(active);
    if (now >= active.renewableUntil && now < active.endsAt) {
      throw new AuthError('unavailable', 'This session has no live refresh token.');
    }
    await this.acquire(active.record.id, active);
  }

  login(credentials: object): Promise<void> {
    return this.#begin(() => requestTokens(this.env, 'login', credentials));
  }

  async setTokens(given: AuthTokens): Promise<void> {
    const issued = this.#received(given);
    return this.#begin(async () => issued);
  }

  async logout(reason: 'logout' | 'idle' = 'logout'): Promise<void> {
    this.#turn++;
    if (this.#loading && !this.#shared.current) {
      this.#isLoggingOutUnread = true;
      this.state.finishRestoring();
      await this.#loading;
      this.#isLoggingOutUnread = false;
    }
    return logOut(this.env, this.#shared, reason);
  }

  /** The HTTP cache replays old headers, so only newer tokens for the same user count. */
  adoptAttachedTokens(reply: AuthReply, sent: ActiveSession): void {
    const { backend } = this.env;
    const record = this.state.active?.record;
    try {
      const issued = this.#received(backend.readAttachedTokens?.(reply));
      const token = issued.tokens.accessToken;
      const isNewer = expiryOf(backend, token)! > expiryOf(backend, record?.accessToken)!;
      const isOurs = record?.id === sent.record.id && record.user === (userOf(backend, token) ?? 0);
      if (!isNewer || !isOurs) return;
      const next = nextRecord(backend, record, issued);
      this.#shared.publish(next);
      this.#shared.adopt(next, true);
    } catch {
      // Most replies carry no tokens.
    }
  }

  #received(tokens: unknown): Issued {
    const now = this.env.clock.now();
    return { tokens: cleanTokens(tokens), requestedAt: now, receivedAt: now };
  }

  async #begin(obtain: () => Promise<Issued | Failure>): Promise<void> {
    const { env } = this;
    const { backend, tabs } = env;
    const shared = this.#shared;
    const turn = ++this.#turn;
    if (this.#loading) await this.#loading;
    const signIn = async (): Promise<{ stored: Promise<unknown> }> => {
      if (backend.refreshCookie) {
        await deliverLogout(env, shared);
        this.#latestOrder = await tabs.advance(LATEST_LOGIN, 0);
      }
      const issued = turn === this.#turn ? await obtain() : undefined;
      if (issued && 'error' in issued) throw issued.error;
      if (!issued || turn !== this.#turn) {
        if (issued && backend.refreshCookie) await revoke(env, issued.tokens);
        throw sessionGone(true);
      }
      const latestOrder = Math.max(this.#latestOrder, shared.current?.order ?? 0);
      const record = firstRecord(backend, issued, latestOrder, shared.current?.clockOffsetMs);
      const { noted, stored } = shared.publish(record);
      this.ownId = record.id;
      this.state.finishRestoring();
      shared.adopt(record, true);
      if (backend.refreshCookie) await noted;
      return { stored };
    };
    const { stored } = await (backend.refreshCookie
      ? underLock(tabs, COOKIE_LOCK, signIn)
      : signIn());
    await stored;
  }

  #show(record: SessionRecord, isOwn: boolean): void {
    const { env, state } = this;
    const before = state.active?.record;
    const isSameSession = record.id === before?.id;
    if (this.#isLoggingOutUnread) return;
    if (!isOwn && !this.#loading && (isSameSession ? isLoggedOut(record) : !record.ended)) {
      this.#turn++;
    }
    if (isSameSession && !record.ended) {
      this.#renewal.resume();
    } else {
      if (before) this.#renewal.abandon(record);
      this.#renewal = new Renewal(env, this.#shared, state);
    }
    // The tab that logged out had not heard of these tokens.
    if (isSameSession && isLoggedOut(record) && before.rev > record.rev && !record.undelivered) {
      void revoke(env, tokensOf(before));
    }
    if (record.ended) state.end(record.ended);
    else state.show(activate(env, record));
    this.#watchEnd();
  }

  /** Ends on time a session that cannot be renewed, and fetches the token of one that has none. */
  #watchEnd(): void {
    const { active } = this.state;
    const { clock } = this.env;
    this.#cancelEnd?.();
    if (!active) return;
    const leftMs = active.endsAt - clock.now();
    if (leftMs <= 0 || !active.record.accessToken) this.renewBehind();
    else if (leftMs < Infinity) this.#cancelEnd = clock.after(leftMs, () => this.#watchEnd());
  }

  #react(signal: TabSignal): void {
    if (typeof signal === 'object') return this.#shared.hear(signal.message);
    if (signal === 'online') {
      if (this.state.active && this.#renewal.resume()) this.renewBehind();
      this.#retryLogout();
    }
    void this.#shared.sync(() => this.#watchEnd());
  }

  #retryLogout(): void {
    if (!this.#shared.current?.undelivered) return;
    const deliver = (): Promise<void> => deliverLogout(this.env, this.#shared);
    underLock(this.env.tabs, COOKIE_LOCK, deliver).catch(ignore);
  }
}
