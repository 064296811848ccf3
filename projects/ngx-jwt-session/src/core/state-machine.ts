import { Subject } from 'rxjs';
import type { ActiveSession } from './active-session';
import type { SignOutReason } from './tabs/record';

export type AuthStatus = 'restoring' | 'signed-in' | 'signed-out';

/** A real change of the session, made in this tab or another. Restoring one is no change. */
export type AuthEvent =
  | { readonly type: 'signed-in' }
  | { readonly type: 'refreshed' }
  | { readonly type: 'signed-out'; readonly reason: SignOutReason };

/** The session as this tab shows it, and the events that tell of it. */
export class SessionState {
  status: AuthStatus = 'restoring';
  /** May be set while restoring, when the stored session has yet to be confirmed. */
  active?: ActiveSession;
  signOutReason?: SignOutReason;
  /** For the library's own parts, which so are up to date before the app hears of a change. */
  readonly changes = new Subject<void>();
  readonly events = new Subject<AuthEvent>();
  /** Each listener gets each event in order, also if a listener causes the next one. */
  readonly #queue: AuthEvent[] = [];

  finishRestoring(): void {
    if (this.status !== 'restoring') return;
    this.status = this.active ? 'signed-in' : 'signed-out';
    this.changes.next();
  }

  show(active: ActiveSession): void {
    const type = active.record.id === this.active?.record.id ? 'refreshed' : 'signed-in';
    this.active = active;
    this.signOutReason = undefined;
    if (this.status === 'restoring') return this.changes.next();
    this.status = 'signed-in';
    this.#announce({ type });
  }

  end(reason: SignOutReason): void {
    if (!this.active) return;
    this.active = undefined;
    this.signOutReason = reason;
    this.status = 'signed-out';
    this.#announce({ type: 'signed-out', reason });
  }

  #announce(event: AuthEvent): void {
    const isDraining = this.#queue.push(event) > 1;
    this.changes.next();
    if (isDraining) return;
    for (const next of this.#queue) this.events.next(next);
    this.#queue.length = 0;
  }
}
