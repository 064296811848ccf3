import { sessionGone } from '../auth-error';
import { revoke, type Failure } from './server-calls';
import type { AuthTokens } from '../backend';
import { firstRecord, type Issued } from '../tokens/records-from-tokens';
import type { Environment } from '../ports';
import type { SessionRecord } from '../tabs/record';
import { replaceCookie } from '../credentials/refresh-cookie';
import { LATEST_LOGIN, type Published, type SharedRecord } from '../tabs/shared-record';

type Obtain = () => Promise<Issued | Failure>;
type Discard = (tokens: AuthTokens) => Promise<unknown>;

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
  async begin(obtain: Obtain, loading?: Promise<void>): Promise<void> {
    const turn = ++this.#turn;
    if (loading) await loading;
    const { stored } = await (this.#env.backend.refreshCookie
      ? replaceCookie(this.#env, this.#shared, () => this.#landWithCookie(turn, obtain))
      : this.#land(turn, obtain));
    await stored;
  }

  async #land(turn: number, obtain: Obtain, discard?: Discard): Promise<Published> {
    if (turn !== this.#turn) throw sessionGone(true);
    const issued = await obtain();
    if ('error' in issued) throw issued.error;
    if (turn !== this.#turn) {
      await discard?.(issued.tokens);
      throw sessionGone(true);
    }
    const { current } = this.#shared;
    const latestOrder = Math.max(this.#latestOrder, current?.order ?? 0);
    const record = firstRecord(this.#env.backend, issued, latestOrder, current?.clockOffsetMs);
    const published = this.#shared.publish(record);
    this.#onLanded(record);
    return published;
  }

  /** The reply sets the cookie in any case, and the lock's next holder must know whose it is. */
  async #landWithCookie(turn: number, obtain: Obtain): Promise<Published> {
    await this.learnLatest();
    const published = await this.#land(turn, obtain, (tokens) => revoke(this.#env, tokens));
    await published.noted;
    return published;
  }
}
