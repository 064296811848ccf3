import type { Subscription } from 'rxjs';
import { activate, isFresh, tokensOf, type ActiveSession } from './active-session';
import { withAttachedTokens } from './credentials/attached-tokens';
import { AuthError, badConfig, ignore, sessionGone } from './auth-error';
import { requestTokens, revoke } from './flows/server-calls';
import type { AuthReply, AuthTokens } from './backend';
import { received } from './tokens/records-from-tokens';
import { Logins } from './flows/login';
import { logOut } from './flows/logout';
import type { Environment, TabSignal } from './ports';
import { isLoggedOut, type SessionRecord } from './tabs/record';
import { retryLogout } from './credentials/refresh-cookie';
import { Renewal } from './flows/refresh';
import { SessionState } from './state-machine';
import { SharedRecord } from './tabs/shared-record';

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
  readonly #logins: Logins;
  /** That of the session shown now. */
  #renewal!: Renewal;
  /** Set until the storage has been read once. */
  #loading?: Promise<void>;
  #isLoggingOutUnread = false;
  #cancelEnd?: () => void;
  #signals?: Subscription;

  constructor(readonly env: Environment) {
    const { state } = this;
    this.#shared = new SharedRecord(env, (record, isOwn) => this.#show(record, isOwn));
    this.#logins = new Logins(env, this.#shared, (record) => {
      this.ownId = record.id;
      state.finishRestoring();
      this.#shared.adopt(record, true);
    });
    this.restored = new Promise((resolve) => {
      state.changes.subscribe(() => state.status !== 'restoring' && resolve());
    });
  }

  start(): void {
    const { tabs, clock } = this.env;
    let loaded: () => void;
    this.#loading = new Promise((resolve) => (loaded = resolve));
    this.#signals = tabs.signals.subscribe((signal) => this.#react(signal));
    void this.#logins.learnLatest();
    void this.#shared.sync(() => {
      this.#loading = undefined;
      loaded();
      retryLogout(this.env, this.#shared);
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
    const usable = this.usable();
    for (let wasRenewed = false; ; wasRenewed = true) {
      const { active } = this.state;
      if (active?.record.id !== id || this.#shared.closed) throw sessionGone(active);
      // However short its life, a token that has just come is as good as they get.
      if ((usable || wasRenewed) && active !== rejected) return active;
      await this.#renewal.renew(active);
    }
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
    return this.#logins.begin(() => requestTokens(this.env, 'login', credentials), this.#loading);
  }

  async setTokens(given: AuthTokens): Promise<void> {
    const issued = received(given, this.env.clock.now());
    return this.#logins.begin(async () => issued, this.#loading);
  }

  async logout(reason: 'logout' | 'idle' = 'logout'): Promise<void> {
    this.#logins.overtake();
    if (this.#loading && !this.#shared.current) {
      this.#isLoggingOutUnread = true;
      this.state.finishRestoring();
      await this.#loading;
      this.#isLoggingOutUnread = false;
    }
    return logOut(this.env, this.#shared, reason);
  }

  adoptAttachedTokens(reply: AuthReply, sent: ActiveSession): void {
    const record = this.state.active?.record;
    const next = record?.id === sent.record.id && withAttachedTokens(this.env, record, reply);
    if (next) this.#shared.commit(next);
  }

  #show(record: SessionRecord, isOwn: boolean): void {
    const { env, state } = this;
    const before = state.active?.record;
    const isSameSession = record.id === before?.id;
    if (this.#isLoggingOutUnread) return;
    if (!isOwn && !this.#loading && (isSameSession ? isLoggedOut(record) : !record.ended)) {
      this.#logins.overtake();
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
      retryLogout(this.env, this.#shared);
    }
    void this.#shared.sync(() => this.#watchEnd());
  }
}
