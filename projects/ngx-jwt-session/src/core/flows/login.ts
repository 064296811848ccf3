import { sessionChanged } from '../auth-error';
import type { Environment } from '../ports';
import type { Session } from '../session';
import { enterLogin } from '../tabs/ledger';
import { isLoggedOut, type SessionRecord } from '../tabs/record';
import type { Published } from '../tabs/shared-record';
import { cleanToken } from '../tokens/clean';
import type { Issued } from '../tokens/deadlines';
import { firstRecord } from '../tokens/records-from-tokens';
import { unlessItThrows } from '../unknown-data';
import { endingWithBrowser } from './remember-me';
import { requestTokens, type Failure } from './request-tokens';

export interface LoginOptions {
  /** Another endpoint with the login's wire format: sign-up, a second factor, a magic link. */
  readonly url?: string;
  /** False ends the session when the browser closes. Default: as the present session, else true. */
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
 * and no session begun or logged out in another.
 */
export class Logins {
  readonly #session: Session;
  /** Counts logins and logouts. A login is overtaken when this has moved on from its own. */
  #turn = 0;
  #latestOrder = 0;

  constructor(session: Session) {
    this.#session = session;
    const { state } = session;
    state.steps.subscribe(({ record, before, isOwn }) => {
      const isLoginOrLogout = record.id === before?.id ? isLoggedOut(record) : !record.ended;
      // What the storage holds at the start is older than any login of this page.
      if (isLoginOrLogout && !isOwn && state.name !== 'loading') this.overtake();
    });
  }

  /** So that the next login comes after all earlier ones, even if the clock was set back. */
  async learnLatestOrder(): Promise<void> {
    this.#latestOrder = await enterLogin(this.#session.env.tabs);
  }

  /** Keeps the logins that are under way from landing. */
  overtake(): void {
    this.#turn++;
  }

  /** The `order` of a session that comes after all that this tab knows of. */
  nextOrder(): number {
    const { env, state } = this.#session;
    return Math.max(env.clock.now(), this.#latestOrder + 1, (state.shared.current?.order ?? 0) + 1);
  }

  /** Resolves when the session is stored, so that the app can safely leave the page. */
  async begin(obtain: Obtain, persist?: boolean, loading?: Promise<void>): Promise<void> {
    const session = this.#session;
    const { env, state } = session;
    const turn = this.#turn;
    if (loading) await loading;
    const { stored } = await env.credentials.login(session, async (discard) => {
      if (turn !== this.#turn) throw sessionChanged();
      const issued = await obtain();
      if ('error' in issued) throw issued.error;
      const knownOffsetMs = state.shared.current?.clockOffsetMs;
      let record = firstRecord(env.backend, issued, this.nextOrder(), knownOffsetMs);
      if (turn !== this.#turn) {
        await discard?.(record);
        throw sessionChanged();
      }
      const isRemembered = persist ?? !state.active?.record.endsWithBrowser;
      if (!isRemembered) record = endingWithBrowser(env, record);
      env.hooks.forEach((feature) => feature.onLogin?.(record, issued.reply));
      return state.signIn(record);
    });
    await stored;
  }
}

/** Sends the credentials. If the reply brings only the means to refresh, a refresh follows. */
export async function requestLogin(
  env: Environment,
  credentials: object,
  url?: string,
): Promise<Issued | Failure> {
  const result = await requestTokens(env, 'login', credentials, { url });
  const reply = 'error' in result && result.tokenlessReply;
  if (!reply) return result;
  const giveUp = (): Failure => {
    if (ngDevMode) env.hooks.forEach((feature) => feature.onTokenlessReply?.('login', reply));
    return result;
  };
  const refreshToken = unlessItThrows(() =>
    cleanToken(env.backend.readTokens(reply)?.refreshToken),
  );
  // Credentials that can be found with no record are a cookie, which the reply may have set.
  if (!env.endpoints.refresh || !(refreshToken || env.credentials.findSession)) return giveUp();

  const refreshed = await requestTokens(env, 'refresh', { accessToken: '', refreshToken });
  if ('error' in refreshed) return refreshed.error.code === 'unavailable' ? refreshed : giveUp();
  const tokens = {
    ...refreshed.tokens,
    refreshToken: refreshed.tokens.refreshToken ?? refreshToken,
  };
  return { ...refreshed, tokens: env.credentials.tokensFrom(tokens), reply };
}
