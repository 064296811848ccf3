import { defer, type Subscription } from 'rxjs';
import { activate, isFresh } from '../core/active-session';
import { ignore } from '../core/auth-error';
import type { AuthRequest } from '../core/backend';
import type { Failure } from '../core/failure';
import { isRejectedReply, isSuccess } from '../core/flows/kinds-of-reply';
import { requestTokens } from '../core/flows/request-tokens';
import { callServer } from '../core/flows/server-calls';
import type { Reply } from '../core/ports';
import { tokensOf, type SessionRecord } from '../core/tabs/record';
import { withinTime } from '../core/time-limit';
import type { IssuedTokens } from '../core/tokens/deadlines';
import type { SessionCore } from '../core/session-core';

/** Stands in for an access token that is not at hand, to see whether a logout would carry it. */
const NO_TOKEN = 'no-access-token';

/** Runs a refresh for a logout. Resolves with nothing if another tab has used the token. */
export type RefreshOnce = (
  refresh: () => Promise<IssuedTokens | Failure>,
) => Promise<IssuedTokens | Failure | undefined>;

/**
 * Tells the server of a logout. The request is built at once. If the page is left before `send`
 * gets to send it, it goes right then: Firefox runs no further promise in a tab that is closing.
 */
export class LogoutRequest {
  readonly #session: SessionCore;
  readonly #record: SessionRecord;
  readonly #accessToken: string;
  readonly #building?: Promise<AuthRequest>;
  readonly #lastChance?: Subscription;
  /** The reply to the request with the record's own tokens, which goes once at most. */
  #reply?: Promise<Reply>;

  constructor(session: SessionCore, record: SessionRecord) {
    const { backend, clock, endpoints, tabs, timeoutMs } = session.env;
    const accessToken = record.accessToken ?? NO_TOKEN;
    this.#session = session;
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

  /**
   * Resolves with the last reply, or with undefined if the logout must be retried. Never rejects.
   */
  async send(refreshOnce: RefreshOnce = (refresh) => refresh()): Promise<Reply | undefined> {
    try {
      return this.#building && (await this.#deliver(await this.#building, refreshOnce));
    } catch {
      return undefined;
    } finally {
      this.cancel();
    }
  }

  /** If the request carries an access token that is no longer good, a refresh comes first. */
  async #deliver(request: AuthRequest, refreshOnce: RefreshOnce): Promise<Reply | undefined> {
    const { env } = this.#session;
    const tokens = tokensOf(this.#record);
    const active = activate(env, this.#record);
    const now = env.clock.now();
    // Where no script has the access token, the browser attaches it to every request.
    const isAttached = active.canAuthorize && !tokens.accessToken;
    const carriesToken = isAttached || JSON.stringify(request).includes(this.#accessToken);
    const mayRefresh = carriesToken && now < active.renewableUntil;
    if (!mayRefresh || isFresh(active, now) || this.#reply) {
      const reply = await this.#sendOnce(request);
      if (!mayRefresh || !isRejectedReply(env.backend, reply)) return reply;
    }

    const result = await refreshOnce(() => requestTokens(this.#session, 'refresh', tokens));
    if (!result) return undefined;
    if ('error' in result) {
      // Some servers take an expired token for a logout.
      const reply = await this.#sendOnce(request);
      return isSuccess(reply) || result.error.code !== 'unavailable' ? reply : undefined;
    }
    this.cancel();
    const { accessToken, refreshToken = tokens.refreshToken } = result.tokens;
    return this.#call(() => env.backend.logout({ accessToken, refreshToken }));
  }

  #sendOnce(request: AuthRequest): Promise<Reply> {
    return (this.#reply ??= this.#call(() => request));
  }

  async #call(build: () => AuthRequest | Promise<AuthRequest>): Promise<Reply> {
    const intercepted = await callServer(this.#session, 'logout', build);
    return intercepted.original ?? intercepted;
  }
}
