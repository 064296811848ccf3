import { sessionChanged } from '../auth-error';
import { loginWith } from '../credentials';
import type { Failure } from '../failure';
import type { SessionCore } from '../session-core';
import type { Step } from '../state-machine';
import { enterLogin } from '../tabs/ledger';
import { isLoggedOut, type Published, type SessionRecord } from '../tabs/record';
import { cleanToken } from '../tokens/clean';
import type { IssuedTokens } from '../tokens/deadlines';
import { firstRecord } from '../tokens/records-from-tokens';
import { plainFields, unlessItThrows } from '../unknown-data';
import type { FinishLogin, ObtainTokens } from './mode-flows';
import { requestTokens } from './request-tokens';

export interface LoginOptions {
  /** Sends the login to another URL that answers in the same format, such as for sign-up. */
  readonly url?: string;
  /**
   * False ends the session when the browser closes. Default: true, unless an earlier step of this
   * login or the current session has chosen false.
   */
  readonly persist?: boolean;
}

/** How a new session begins. */
export interface BeginOptions extends Pick<LoginOptions, 'persist'> {
  /** The browser has come back from elsewhere with it, and no page has asked for it. */
  readonly isByServer?: boolean;
  /** Default: after all sessions that this tab knows of. */
  readonly order?: number;
}

/**
 * Begins sessions. A login lands only if nothing has come after it: no login or logout in this tab,
 * no login in another, and no logout there of this tab's session.
 */
export class Logins {
  readonly #session: SessionCore;
  /** Counts logins and logouts. A login is overtaken when this has moved on from its own. */
  #attemptCount = 0;
  #underWay?: { readonly text?: string; readonly attempt: number; readonly done: Promise<void> };
  #latestOrder = 0;
  /** Other tabs' logins up to this `order` do not overtake one of this tab. */
  #outrankedOrder = 0;
  /** What was chosen at an earlier step of a login that needs more than one. */
  #persistSoFar?: boolean;

  constructor(session: SessionCore) {
    this.#session = session;
  }

  /** So that the next login comes after all earlier ones, even if the clock was set back. */
  async learnLatestOrder(): Promise<void> {
    this.#latestOrder = await enterLogin(this.#session.env.tabs);
  }

  /**
   * For a login that is about to replace the cookie. It comes after all that have been made, even if
   * this tab hears of one only later. To give way to that one would leave neither with its cookie.
   */
  async outrankEarlierLogins(): Promise<void> {
    this.#outrankedOrder = await enterLogin(this.#session.env.tabs);
  }

  /** Keeps the logins that are under way from landing. */
  overtake(): void {
    this.#attemptCount++;
  }

  /** Hears of each record that this tab moves to. */
  follow({ record, before, isOwn }: Step): void {
    const isLaterLogin = !record.ended && record.order > this.#outrankedOrder;
    const isLoginOrLogout = record.id === before?.id ? isLoggedOut(record) : isLaterLogin;
    // What the storage holds at the start is older than any login of this page.
    if (isLoginOrLogout && !isOwn && this.#session.state.name !== 'loading') this.overtake();
  }

  /** The `order` of a session that comes after all that this tab knows of. */
  nextOrder(): number {
    const knownOrder = Math.max(this.#latestOrder, this.#session.state.latest?.order ?? 0);
    return Math.max(this.#session.env.clock.now(), knownOrder + 1);
  }

  /**
   * A second call with the same `input` returns the first call's promise. If a double click sent a
   * one-time code twice, the second request would be refused, and would overtake the first.
   */
  once(input: unknown, begin: () => Promise<void>): Promise<void> {
    const text = unlessItThrows(() => JSON.stringify(input, (_key, value) => plainFields(value)));
    const last = this.#underWay;
    if (text && last?.text === text && last.attempt === this.#attemptCount) return last.done;
    const done = begin().finally(() => {
      if (this.#underWay?.done === done) this.#underWay = undefined;
    });
    this.#underWay = { text, done, attempt: this.#attemptCount };
    return done;
  }

  /** Puts a login in line. The mode decides when to run the function that this returns. */
  prepare(obtain: ObtainTokens, { persist, isByServer, order }: BeginOptions = {}): FinishLogin {
    const { env, state, plugins } = this.#session;
    const attempt = this.#attemptCount;
    return async (discard) => {
      if (attempt !== this.#attemptCount) throw sessionChanged();
      const issued = await obtain();
      if ('error' in issued) {
        if (ngDevMode) plugins.onFailure('login', issued);
        const { challenge, code } = issued.error;
        if (challenge || code === 'bad-response') {
          this.#persistSoFar = persist ?? this.#persistSoFar;
        } else if (persist !== undefined) this.#persistSoFar = undefined;
        throw issued.error;
      }
      const begin = async (record: SessionRecord): Promise<Published> => {
        if (attempt !== this.#attemptCount) {
          await discard?.(record);
          throw sessionChanged();
        }
        const isRemembered = persist ?? this.#persistSoFar ?? !state.active?.record.endsWithBrowser;
        this.#persistSoFar = undefined;
        if (!isRemembered) record = { ...record, endsWithBrowser: true };
        plugins.onLogin(record, issued);
        return state.signIn(record, isByServer);
      };
      const first = firstRecord(
        env.backend,
        issued,
        order ?? this.nextOrder(),
        state.latest?.clockOffsetMs,
      );
      return loginWith(this.#session, first, issued, begin);
    };
  }
}

/** Sends the credentials. If the reply brings only the means to refresh, a refresh follows. */
export async function requestLogin(
  session: SessionCore,
  credentials: object,
  url?: string,
): Promise<IssuedTokens | Failure> {
  const { env } = session;
  const result = await requestTokens(session, 'login', credentials, { url });
  if (!('error' in result && result.isTokenless)) return result;
  const reply = result.reply!;
  const refreshToken = unlessItThrows(() =>
    cleanToken(env.backend.readTokens(reply)?.refreshToken),
  );
  // The reply may also have set the refresh token as a cookie.
  if (!env.endpoints.refresh || !(refreshToken || env.mode.inCookies)) return result;

  const refreshed = await requestTokens(session, 'refresh', { accessToken: '', refreshToken });
  if ('error' in refreshed) return refreshed.error.code === 'unavailable' ? refreshed : result;
  const tokens = {
    ...refreshed.tokens,
    refreshToken: refreshed.tokens.refreshToken ?? refreshToken,
  };
  return { ...refreshed, tokens: env.mode.tokensFrom(tokens), reply };
}
