import { sessionChanged } from '../auth-error';
import type { Environment } from '../environment';
import type { Failure } from '../failure';
import type { StateMachine, Step } from '../state-machine';
import { enterLogin } from '../tabs/ledger';
import { isLoggedOut, type SessionRecord } from '../tabs/record';
import type { Published } from '../tabs/shared-record';
import { cleanToken } from '../tokens/clean';
import type { Issued } from '../tokens/deadlines';
import { firstRecord } from '../tokens/records-from-tokens';
import { plainFields, unlessItThrows } from '../unknown-data';
import { requestTokens } from './request-tokens';

export interface LoginOptions {
  /** Another endpoint with the login's wire format: sign-up, a second factor, a magic link. */
  readonly url?: string;
  /**
   * False ends the session when the browser closes. Default: as at an earlier step of this login, or
   * as the present session, or else true.
   */
  readonly persist?: boolean;
}

/** Gets the tokens for a new session. */
export type Obtain = () => Promise<Issued | Failure>;

/** Gets the tokens and begins their session. Its record goes to `discard` if it was overtaken. */
export type LandLogin = (
  discard?: (record: SessionRecord) => Promise<unknown>,
) => Promise<Published>;

/**
 * Begins sessions. A login lands only if nothing has come after it: no login or logout in this tab,
 * no login in another, and no logout there of this tab's session.
 */
export class Logins {
  readonly #env: Environment;
  readonly #state: StateMachine;
  /** Counts logins and logouts. A login is overtaken when this has moved on from its own. */
  #turn = 0;
  #underWay?: { readonly text?: string; readonly turn: number; readonly done: Promise<void> };
  #latestOrder = 0;
  /** What was chosen at an earlier step of a login that needs more than one. */
  #persistSoFar?: boolean;

  constructor(env: Environment, state: StateMachine) {
    this.#env = env;
    this.#state = state;
  }

  /** So that the next login comes after all earlier ones, even if the clock was set back. */
  async learnLatestOrder(): Promise<void> {
    this.#latestOrder = await enterLogin(this.#env.tabs);
  }

  /** Keeps the logins that are under way from landing. */
  overtake(): void {
    this.#turn++;
  }

  /** Hears of each record that this tab moves to. */
  follow({ record, before, isOwn }: Step): void {
    const isLoginOrLogout = record.id === before?.id ? isLoggedOut(record) : !record.ended;
    // What the storage holds at the start is older than any login of this page.
    if (isLoginOrLogout && !isOwn && this.#state.name !== 'loading') this.overtake();
  }

  /** The `order` of a session that comes after all that this tab knows of. */
  nextOrder(): number {
    const knownOrder = Math.max(this.#latestOrder, this.#state.latest?.order ?? 0);
    return Math.max(this.#env.clock.now(), knownOrder + 1);
  }

  /**
   * A login that equals the one under way joins that. Sent again, as at a double click, a one-time
   * code would be refused, and would overtake its own success.
   */
  once(input: unknown, begin: () => Promise<void>): Promise<void> {
    const text = unlessItThrows(() => JSON.stringify(input, (_key, value) => plainFields(value)));
    const last = this.#underWay;
    if (text && last?.text === text && last.turn === this.#turn) return last.done;
    const done = begin().finally(() => {
      if (this.#underWay?.done === done) this.#underWay = undefined;
    });
    this.#underWay = { text, done, turn: this.#turn };
    return done;
  }

  /** Puts a login in line. The mode decides when to run the function that this returns. */
  prepare(obtain: Obtain, persist?: boolean, isByServer = false): LandLogin {
    const env = this.#env;
    const state = this.#state;
    const turn = this.#turn;
    return async (discard) => {
      if (turn !== this.#turn) throw sessionChanged();
      const issued = await obtain();
      if ('error' in issued) {
        if (ngDevMode) env.hooks.onFailure?.('login', issued);
        const { challenge, code } = issued.error;
        if (challenge || code === 'bad-response') {
          this.#persistSoFar = persist ?? this.#persistSoFar;
        } else if (persist !== undefined) this.#persistSoFar = undefined;
        throw issued.error;
      }
      let record = firstRecord(env.backend, issued, this.nextOrder(), state.latest?.clockOffsetMs);
      if (turn !== this.#turn) {
        await discard?.(record);
        throw sessionChanged();
      }
      const isRemembered = persist ?? this.#persistSoFar ?? !state.active?.record.endsWithBrowser;
      this.#persistSoFar = undefined;
      if (!isRemembered) record = { ...record, endsWithBrowser: true };
      env.hooks.onLogin?.(record, issued);
      return state.signIn(record, isByServer);
    };
  }
}

/** Sends the credentials. If the reply brings only the means to refresh, a refresh follows. */
export async function requestLogin(
  env: Environment,
  credentials: object,
  url?: string,
): Promise<Issued | Failure> {
  const result = await requestTokens(env, 'login', credentials, { url });
  if (!('error' in result && result.isTokenless)) return result;
  const reply = result.reply!;
  const refreshToken = unlessItThrows(() =>
    cleanToken(env.backend.readTokens(reply)?.refreshToken),
  );
  // The reply may also have set the refresh token as a cookie.
  if (!env.endpoints.refresh || !(refreshToken || env.mode.inCookies)) return result;

  const refreshed = await requestTokens(env, 'refresh', { accessToken: '', refreshToken });
  if ('error' in refreshed) return refreshed.error.code === 'unavailable' ? refreshed : result;
  const tokens = {
    ...refreshed.tokens,
    refreshToken: refreshed.tokens.refreshToken ?? refreshToken,
  };
  return { ...refreshed, tokens: env.mode.tokensFrom(tokens), reply };
}
