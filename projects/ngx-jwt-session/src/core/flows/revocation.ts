import { defer, type Subscription } from 'rxjs';
import { activate, isFresh } from '../active-session';
import { ignore } from '../auth-error';
import type { AuthReply, AuthRequest } from '../backend';
import type { Environment } from '../environment';
import { tokensOf, type SessionRecord } from '../tabs/record';
import { withinTime } from '../time-limit';
import type { Issued } from '../tokens/deadlines';
import { isOutage, isRejectedReply, isSuccess } from './kinds-of-reply';
import { requestTokens, type Failure } from './request-tokens';
import { callServer } from './server-calls';

/** Stands in for an access token that is not at hand, to see whether a logout would carry it. */
const NO_TOKEN = 'no-access-token';

/** Runs a refresh for a logout. Resolves with nothing if another tab has used the token. */
export type GuardRefresh = (
  refresh: () => Promise<Issued | Failure>,
) => Promise<Issued | Failure | undefined>;

/**
 * Tells the server of a logout. The request is built at once. If the page is left before `run`
 * gets to send it, it goes right then: Firefox runs no further promise in a tab that is closing.
 */
export class Revocation {
  readonly #env: Environment;
  readonly #record: SessionRecord;
  readonly #accessToken: string;
  readonly #building?: Promise<AuthRequest>;
  readonly #lastChance?: Subscription;
  /** The reply to the request with the record's own tokens, which goes once at most. */
  #reply?: Promise<AuthReply>;

  constructor(env: Environment, record: SessionRecord) {
    const { backend, clock, endpoints, tabs, timeoutMs } = env;
    const accessToken = record.accessToken ?? NO_TOKEN;
    this.#env = env;
    this.#record = record;
    this.#accessToken = accessToken;
    if (!endpoints.logout) return;
    const built = defer(async () => backend.logout({ ...tokensOf(record), accessToken }));
    const building = (this.#building = withinTime(clock, timeoutMs, 'The backend', built));
    let request: AuthRequest | undefined;
    building.then((value) => (request = value), ignore);
    this.#lastChance = tabs.pageLeft?.subscribe(() => {
      (request ? this.#sendOnce(request) : building.then((late) => this.#sendOnce(late))).catch(
        ignore,
      );
    });
  }

  cancel(): void {
    this.#lastChance?.unsubscribe();
  }

  /** Resolves with whether there is no use in trying again. Never rejects. */
  async run(guardRefresh: GuardRefresh = (refresh) => refresh()): Promise<boolean> {
    try {
      return !this.#building || (await this.#deliver(await this.#building, guardRefresh));
    } catch {
      return false;
    } finally {
      this.cancel();
    }
  }

  /** If the request carries an access token that is no longer good, a refresh comes first. */
  async #deliver(request: AuthRequest, guardRefresh: GuardRefresh): Promise<boolean> {
    const env = this.#env;
    const tokens = tokensOf(this.#record);
    const active = activate(env, this.#record);
    const now = env.clock.now();
    // Where no script has the access token, the browser attaches it to every request.
    const isAttached = active.canAuthorize && !tokens.accessToken;
    const carriesToken = isAttached || JSON.stringify(request).includes(this.#accessToken);
    const mayRefresh = carriesToken && now < active.renewableUntil;
    if (!mayRefresh || isFresh(active, now) || this.#reply) {
      const reply = await this.#sendOnce(request);
      if (!mayRefresh || !isRejectedReply(env.backend, reply)) return !isOutage(reply);
    }

    const result = await guardRefresh(() => requestTokens(env, 'refresh', tokens));
    if (!result) return true;
    if ('error' in result) {
      // Some servers take an expired token for a logout.
      return isSuccess(await this.#sendOnce(request)) || result.error.code !== 'unavailable';
    }
    this.cancel();
    const { accessToken, refreshToken = tokens.refreshToken } = result.tokens;
    return !isOutage(await this.#send(() => env.backend.logout({ accessToken, refreshToken })));
  }

  #sendOnce(request: AuthRequest): Promise<AuthReply> {
    return (this.#reply ??= this.#send(() => request));
  }

  async #send(build: () => AuthRequest | Promise<AuthRequest>): Promise<AuthReply> {
    const shaped = await callServer(this.#env, 'logout', build);
    return shaped.unshaped ?? shaped;
  }
}
