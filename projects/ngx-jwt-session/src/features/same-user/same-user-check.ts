import { activate } from '../../core/active-session';
import type { SessionPlugin } from '../../core/plugin';
import type { Session } from '../../core/session';
import type { SessionRecord } from '../../core/tabs/record';
import { sleep } from '../../core/time-limit';

export interface GuardedPage {
  isOpen(): boolean;
}

/** The stored record of another tab's login can lack the token. Its message follows this soon. */
const WAIT_FOR_TOKEN_MS = 1000;

/**
 * Holds back a login over a live session until it is known whose it is. Meanwhile the page stays and
 * its requests wait. They go on if it is the same user, and never go as another.
 */
export class SameUserCheck implements SessionPlugin {
  readonly #session: Session;
  readonly #page: GuardedPage;
  #decision?: Promise<void>;

  constructor(session: Session, page: GuardedPage) {
    this.#session = session;
    this.#page = page;
  }

  holds(record: SessionRecord): boolean {
    const { env, state, user, plugins } = this.#session;
    if (record.ended || record.id === state.active!.record.id) return false;
    const before = user.profileOf(state.active!).userId;
    const after = user.profileOf(activate(env, record)).userId;
    const couldBeSameUser = !!before && (!after || after === before);
    // With no prompt, a login is shown at once unless that would cost a page that may be worth keeping.
    const isHeld =
      !!plugins.prompt ||
      (couldBeSameUser && (state.name === 'held' || (!after && this.#page.isOpen())));
    if (isHeld) this.#decision = this.#decideOn(record, before);
    return isHeld;
  }

  async whenReady(): Promise<void> {
    // A later record brings a later decision.
    for (let awaited; awaited !== this.#decision;) await (awaited = this.#decision);
  }

  async #decideOn(login: SessionRecord, before: string | undefined): Promise<void> {
    const session = this.#session;
    const { env, state, user, plugins } = session;
    const isStillHeld = (): boolean => state.name === 'held' && state.latest === login;
    await (env.mode.canAuthorize(login) || sleep(env.clock, WAIT_FOR_TOKEN_MS));
    const after =
      before && user.identify && isStillHeld() ? await user.identify(login) : login.user;
    // A deadline may have passed meanwhile.
    session.checkBeforeUse();
    if (!isStillHeld()) return;
    const isSameUser = !!before && before === after;
    plugins.prompt?.onLoginChecked(isSameUser);
    state.release(isSameUser, isSameUser && plugins.prompt ? 'refreshed' : 'signed-in');
  }
}
