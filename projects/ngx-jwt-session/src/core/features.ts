import type { ActiveSession } from './active-session';
import type { Probe, Profile, SessionHooks } from './hooks';
import type { StateMachine } from './state-machine';

/** Puts the session's questions to the app's features, and combines their answers. */
export class Features {
  /** Set while the requests that are being made are a feature's probe. */
  probe?: Probe;
  readonly #hooks: readonly SessionHooks[];
  readonly #state: StateMachine;

  constructor(hooks: readonly SessionHooks[], state: StateMachine) {
    this.#hooks = hooks;
    this.#state = state;
  }

  /** The first answer that a feature gives. */
  ask<T>(question: (feature: SessionHooks) => T | undefined): T | undefined {
    return this.#hooks.reduce<T | undefined>((answer, each) => answer ?? question(each), undefined);
  }

  /** Resolves when the features have what they need for the live session, such as its user. */
  async whenReady(): Promise<void> {
    let awaitedId: string | undefined;
    // Another session may begin in the meantime.
    while (awaitedId !== this.#state.active?.record.id) {
      awaitedId = this.#state.active?.record.id;
      await Promise.all(this.#hooks.map((feature) => feature.whenReady?.()));
    }
  }

  profileOf(active: ActiveSession): Profile {
    const { user: userId, roles = [] } = active.record;
    return { userId, roles, ...this.ask((feature) => feature.profileOf?.(active)) };
  }

  /** False also where either user is unknown, as with opaque tokens. */
  isSameUser(a: ActiveSession, b: ActiveSession): boolean {
    const { userId } = this.profileOf(a);
    return a.ownerId === b.ownerId || (!!userId && userId === this.profileOf(b).userId);
  }

  /** Makes the requests from now on those of `probe`, until the returned function is called. */
  beginProbe(probe: Probe): () => void {
    this.probe = probe;
    return () => {
      if (this.probe === probe) this.probe = undefined;
    };
  }
}
