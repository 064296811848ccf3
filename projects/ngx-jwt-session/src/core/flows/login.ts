import { sessionChanged } from '../auth-error';
import type { AuthTokens } from '../backend';
import type { Session } from '../session';
import { noteLogin } from '../tabs/ledger';
import { isLoggedOut } from '../tabs/record';
import type { Published } from '../tabs/shared-record';
import type { Issued } from '../tokens/deadlines';
import { firstRecord } from '../tokens/records-from-tokens';
import type { Failure } from './server-calls';

/** Gets the tokens for a new session. */
type Obtain = () => Promise<Issued | Failure>;

/** Gets the tokens and begins their session. They go to `discard` if the login was overtaken. */
export type LandLogin = (discard?: (tokens: AuthTokens) => Promise<unknown>) => Promise<Published>;

/** Begins sessions. A login lands only if no login or logout, in any tab, has come after it. */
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
    this.#latestOrder = await noteLogin(this.#session.env.tabs);
  }

  /** Keeps the logins that are under way from landing. */
  overtake(): void {
    this.#turn++;
  }

  /** Resolves when the session is stored, so that the app can safely leave the page. */
  async begin(obtain: Obtain, loading?: Promise<void>): Promise<void> {
    const session = this.#session;
    const turn = ++this.#turn;
    if (loading) await loading;
    const { stored } = await session.env.credentials.login(session, async (discard) => {
      if (turn !== this.#turn) throw sessionChanged();
      const issued = await obtain();
      if ('error' in issued) throw issued.error;
      if (turn === this.#turn) return this.#signIn(issued);
      await discard?.(issued.tokens);
      throw sessionChanged();
    });
    await stored;
  }

  #signIn(issued: Issued): Published {
    const { env, state } = this.#session;
    const { current } = state.shared;
    const latestOrder = Math.max(this.#latestOrder, current?.order ?? 0);
    return state.signIn(firstRecord(env.backend, issued, latestOrder, current?.clockOffsetMs));
  }
}
