import { Subscription, type Observable } from 'rxjs';
import type { SessionPlugin, Prompt } from '../../core/plugin';
import type { Session } from '../../core/session';
import { isLoggedOut, type SessionRecord } from '../../core/tabs/record';
import type { GuardedPage } from '../same-user/same-user-check';

export interface PromptedPage extends GuardedPage {
  readonly navigations: Observable<unknown>;
}

/** The time in which the user is asked to sign in. */
interface Asking {
  readonly deadline: number;
  readonly watchers: Subscription;
  readonly callers: ((hasSignedIn: boolean) => void)[];
}

/** `withReauthentication`: asks for a login, and has an ended session held until that comes. */
export class LoginPrompt implements SessionPlugin, Prompt {
  readonly prompt: Prompt = this;
  readonly #session: Session;
  readonly #page: PromptedPage;
  readonly #withinMs: number;
  readonly #show: (isNeeded: boolean) => void;
  #asking?: Asking;

  constructor(
    session: Session,
    page: PromptedPage,
    withinMs: number,
    show: (isNeeded: boolean) => void,
  ) {
    this.#session = session;
    this.#page = page;
    this.#withinMs = withinMs;
    this.#show = show;
    session.state.events.subscribe(({ type }) => {
      if (type !== 'refreshed') this.#stopAsking({ hasSignedIn: false });
    });
  }

  beforeUse(now: number): void {
    this.#cancelIfLate(now);
  }

  holds(record: SessionRecord): boolean {
    if (record.ended) {
      const mayAsk = !isLoggedOut(record) && this.#page.isOpen();
      if (mayAsk) this.#ask();
      return mayAsk;
    }
    // Another tab had renewed the session after all.
    const { name, active } = this.#session.state;
    const isRenewed = name === 'held' && record.id === active!.record.id;
    if (isRenewed && !this.#asking?.callers.length) this.#stopAsking({ hasSignedIn: false });
    return false;
  }

  onLoginChecked(isSameUser: boolean): void {
    this.#stopAsking({ hasSignedIn: isSameUser });
  }

  async request(): Promise<boolean> {
    await this.#session.settled();
    if (!this.#session.state.active) return false;
    return new Promise((resolve) => this.#ask().callers.push(resolve));
  }

  cancel(): void {
    if (!this.#asking) return;
    this.#stopAsking({ hasSignedIn: false });
    this.#session.state.release(false);
  }

  #ask(): Asking {
    if (this.#asking) return this.#asking;
    const { env, state } = this.#session;
    const deadline = env.clock.now() + this.#withinMs;
    const watchers = new Subscription(env.clock.after(this.#withinMs, () => this.cancel()));
    // A timer stands still while the device sleeps.
    watchers.add(env.tabs.signals.subscribe(() => this.#cancelIfLate(env.clock.now())));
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

  #cancelIfLate(now: number): void {
    if (this.#asking && now >= this.#asking.deadline) this.cancel();
  }
}
