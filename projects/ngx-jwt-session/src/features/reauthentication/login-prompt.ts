import { Subscription, type Observable } from 'rxjs';
import type { AuthEvent } from '../../core/events';
import type { SessionHooks } from '../../core/hooks';
import type { Session } from '../../core/session';
import { isLoggedOut, type SessionRecord } from '../../core/tabs/record';
import { sleep } from '../../core/time-limit';

export interface GuardedPage {
  isOpen(): boolean;
  readonly navigations: Observable<unknown>;
}

/** The stored record of another tab's login can lack the token. Its message follows this soon. */
const WAIT_FOR_TOKEN_MS = 1000;

/** The time in which the user is asked to sign in. */
interface Asking {
  readonly deadline: number;
  readonly watchers: Subscription;
  readonly callers: ((hasSignedIn: boolean) => void)[];
}

/** The hooks of `withReauthentication`: asks for a login, and holds the session until it comes. */
export class LoginPrompt implements SessionHooks {
  readonly #session: Session;
  readonly #page: GuardedPage;
  readonly #withinMs: number;
  readonly #show: (isNeeded: boolean) => void;
  #asking?: Asking;
  /** Finds out whose the login is that is being held back. */
  #decision?: Promise<void>;

  constructor(
    session: Session,
    page: GuardedPage,
    withinMs: number,
    show: (isNeeded: boolean) => void,
  ) {
    this.#session = session;
    this.#page = page;
    this.#withinMs = withinMs;
    this.#show = show;
  }

  holds(record: SessionRecord): boolean {
    if (record.ended) {
      const mayAsk = !isLoggedOut(record) && this.#page.isOpen();
      if (mayAsk) this.#ask();
      return mayAsk;
    }
    const { active, name } = this.#session.state;
    if (record.id !== active!.record.id) {
      this.#decision = this.#decideOn(record);
      return true;
    }
    // Another tab had renewed the session after all.
    if (name === 'held' && !this.#asking?.callers.length) this.#stopAsking({ hasSignedIn: false });
    return false;
  }

  beforeUse(now: number): void {
    if (this.#asking && now >= this.#asking.deadline) this.cancel();
  }

  onEvent({ type }: AuthEvent): void {
    if (type !== 'refreshed') this.#stopAsking({ hasSignedIn: false });
  }

  whenReady(): Promise<void> | undefined {
    return this.#decision;
  }

  async request(): Promise<boolean> {
    await this.#session.settled();
    if (!this.#session.state.active) return false;
    return new Promise((resolve) => this.#ask().callers.push(resolve));
  }

  cancel(): void {
    if (!this.#asking) return;
    this.#stopAsking({ hasSignedIn: false });
    this.#session.state.release({ isSameUser: false });
  }

  #ask(): Asking {
    if (this.#asking) return this.#asking;
    const { env, state } = this.#session;
    const deadline = env.clock.now() + this.#withinMs;
    const watchers = new Subscription(env.clock.after(this.#withinMs, () => this.cancel()));
    // A timer stands still while the device sleeps.
    watchers.add(env.tabs.signals.subscribe(() => this.beforeUse(env.clock.now())));
    watchers.add(
      this.#page.navigations.subscribe(() => {
        if (state.name === 'held' && !this.#page.isOpen()) this.cancel();
      }),
    );
    this.#asking = { deadline, watchers, callers: [] };
    this.#show(true);
    return this.#asking;
  }

  #stopAsking({ hasSignedIn }: { hasSignedIn: boolean }): void {
    const asking = this.#asking;
    this.#asking = undefined;
    asking?.watchers.unsubscribe();
    asking?.callers.forEach((resolve) => resolve(hasSignedIn));
    this.#show(false);
  }

  /** Lets the session go on if `login` is known to be the same user's, and else begins a new one. */
  async #decideOn(login: SessionRecord): Promise<void> {
    const session = this.#session;
    const { env, state } = session;
    const { userId: before } = session.features.profileOf(state.active!);
    await (env.mode.canAuthorize(login) || sleep(env.clock, WAIT_FOR_TOKEN_MS));
    const identifier = env.hooks.find((feature) => feature.identify);
    const isStillHeld = (): boolean => state.name === 'held' && state.latest === login;
    const after =
      before && identifier && isStillHeld() ? await identifier.identify!(login) : login.user;
    this.beforeUse(env.clock.now());
    if (!isStillHeld()) return;
    const isSameUser = !!before && before === after;
    this.#stopAsking({ hasSignedIn: isSameUser });
    state.release({ isSameUser });
  }
}
