import { sessionGone } from './auth-error';
import { revoke, type Failure } from './auth-server';
import { firstRecord, type Issued } from './issue';
import { deliverLogout } from './logout';
import { underLock, type Environment } from './ports';
import type { SessionRecord } from './record';
import { COOKIE_LOCK } from './renewal';
import { LATEST_LOGIN, type SharedRecord } from './shared-record';

/** Begins sessions. A login lands only if no login or logout, in any tab, has come after it. */
export class Logins {
  readonly #env: Environment;
  readonly #shared: SharedRecord;
  readonly #onLanded: (record: SessionRecord) => void;
  #turn = 0;
  #latestOrder = 0;

  constructor(env: Environment, shared: SharedRecord, onLanded: (record: SessionRecord) => void) {
    this.#env = env;
    this.#shared = shared;
    this.#onLanded = onLanded;
  }

  /** So that the next login comes after all earlier ones, even if the clock was set back. */
  async learnLatest(): Promise<void> {
    this.#latestOrder = await this.#env.tabs.advance(LATEST_LOGIN, 0);
  }

  /** Keeps the logins that are under way from landing. */
  overtake(): void {
    this.#turn++;
  }

  /** Resolves when the session is stored, so that the app can safely leave the page. */
  async begin(obtain: () => Promise<Issued | Failure>, loading?: Promise<void>): Promise<void> {
    const env = this.#env;
    const shared = this.#shared;
    const { refreshCookie } = env.backend;
    const turn = ++this.#turn;
    let stored: Promise<unknown> | undefined;
    const land = async (): Promise<void> => {
      if (refreshCookie) await Promise.all([deliverLogout(env, shared), this.learnLatest()]);
      const issued = turn === this.#turn ? await obtain() : undefined;
      if (issued && 'error' in issued) throw issued.error;
      if (!issued || turn !== this.#turn) {
        if (issued && refreshCookie) await revoke(env, issued.tokens);
        throw sessionGone(true);
      }
      const latestOrder = Math.max(this.#latestOrder, shared.current?.order ?? 0);
      const record = firstRecord(env.backend, issued, latestOrder, shared.current?.clockOffsetMs);
      const published = shared.publish(record);
      stored = published.stored;
      this.#onLanded(record);
      if (refreshCookie) await published.noted;
    };
    if (loading) await loading;
    await (refreshCookie ? underLock(env.tabs, COOKIE_LOCK, land) : land());
    await stored;
  }
}
