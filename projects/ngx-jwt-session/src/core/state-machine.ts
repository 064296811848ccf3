import { Subject } from 'rxjs';
import { activate, type ActiveSession } from './active-session';
import type { Environment } from './environment';
import type { AuthEvent, AuthStatus } from './events';
import {
  endOf,
  type Published,
  type SessionId,
  type SessionRecord,
  type SignOutReason,
} from './tabs/record';
import { type StorageListener, SharedRecord } from './tabs/shared-record';

/** Each state of a tab, with the status that the app sees in it. */
const STATUS_IN = {
  /** The storage has not answered yet, or a feature is asking the server for a session. */
  loading: 'restoring',
  /** Whatever the storage holds is about to be logged out, and so is not shown. */
  discarding: 'signed-out',
  /** There is a stored session. If it has no token to send, it is refreshed before it is shown. */
  confirming: 'restoring',
  'signed-in': 'signed-in',
  /** The session has ended or been replaced, but a feature keeps it on screen. Requests wait. */
  held: 'signed-in',
  'signed-out': 'signed-out',
} as const;

type State = keyof typeof STATUS_IN;

/** A record that this tab is about to move to. */
export interface Step {
  readonly record: SessionRecord;
  /** The live record that it follows, if there is one. */
  readonly before?: SessionRecord;
  /** It was made in this tab, not read from the storage or heard from another tab. */
  readonly isOwn: boolean;
}

/** What the state machine asks and tells the session, ahead of each move to another record. */
export interface StateListener extends StorageListener {
  beforeStep(step: Step): void;
  holds(record: SessionRecord): boolean;
}

/**
 * The states of one tab, and every way from one to another.
 *
 * ```text
 * from         to           by              when
 * loading      confirming   (a record)      the storage holds a session, or a feature finds one
 * loading      signed-out   finishLoading   it holds none
 * loading      signed-in    signIn          the page has opened at `callbackRoute`
 * loading      discarding   discard         logout() comes before the storage has answered
 * confirming   discarding   discard         the stored session was to end with the browser
 * discarding   signed-out   finishLoading
 * confirming   signed-in    confirm         it has a token, or its refresh is merely unavailable
 * confirming   signed-in    signIn          a login comes first
 * signed-out   signed-in    signIn          a login
 * signed-in    signed-in    signIn, renew   another login, or new tokens
 * (live)       signed-out   end, renew      a logout, the idle deadline, expiry or a refusal
 * signed-in    held         (a record)      a feature holds back an end or a login
 * held         signed-in    (a record)      another tab had renewed the session after all
 * held         signed-in    release         there has been a login since
 * held         signed-out   release         there has been none
 * ```
 *
 * "(live)" is `confirming`, `signed-in` or `held`.
 *
 * A session is a series of records (`tabs/record.ts`). `signIn`, `renew` and `end` each move to a
 * newer one. When another tab calls them, the base class brings its record here, and this
 * tab makes the same transition. So all records pass through `moveTo`. What decides on a
 * transition is in `flows/`.
 *
 * Whether a token is fresh, due or stale is no state: it is read off the clock at each use.
 */
export class StateMachine extends SharedRecord {
  name: State = 'loading';
  /**
   * The session on screen. It is also set while `confirming`. While `held`, `latest` is newer.
   */
  active?: ActiveSession;
  signOutReason?: SignOutReason;
  /** The last login that began a session in this tab. */
  ownLogin?: { readonly id: SessionId; readonly isByServer: boolean };
  /**
   * Emits ahead of `events`, so that the library is up to date before the app hears of a change.
   */
  readonly changes = new Subject<void>();
  /** For the app. */
  readonly events = new Subject<AuthEvent>();

  readonly #env: Environment;
  readonly #listener: StateListener;
  readonly #eventQueue: AuthEvent[] = [];

  constructor(env: Environment, listener: StateListener) {
    super(env, listener);
    this.#env = env;
    this.#listener = listener;
  }

  get status(): AuthStatus {
    return STATUS_IN[this.name];
  }

  /** False for a session that has ended but is still on screen, as behind a dialog for a login. */
  get hasLiveSession(): boolean {
    return !!this.active && !this.latest!.ended;
  }

  override close(): void {
    super.close();
    this.changes.complete();
    this.events.complete();
  }

  finishLoading(): void {
    if (this.name === 'loading' || this.name === 'discarding') this.#enter('signed-out');
  }

  discard(): void {
    this.active = undefined;
    this.#enter('discarding');
  }

  confirm(): void {
    if (this.name === 'confirming') this.#enter('signed-in');
  }

  /**
   * A login `isByServer` if the browser came back from elsewhere with it, and no page asked for it.
   */
  signIn(record: SessionRecord, isByServer = false): Published {
    this.ownLogin = { id: record.id, isByServer };
    // Unlike a session that was there all along, such a one is an event even at the start.
    if (isByServer && this.name === 'loading') this.name = 'signed-out';
    const published = this.publish(record);
    // A login is an event, even if it comes while a stored session is being confirmed.
    this.confirm();
    this.adopt(record, true);
    return published;
  }

  /**
   * Moves to what a refresh came to: new tokens, a refusal, or another user's session. The caller
   * has published the record under the lock, and calls this outside it, where listeners may run.
   */
  renew(published: SessionRecord): void {
    this.adopt(published, true);
  }

  /** Ends the session of `record`. */
  end(record: SessionRecord, reason: SignOutReason, undelivered?: boolean): Published {
    const last = { ...endOf(record, reason), undelivered };
    const published = this.publish(last);
    this.adopt(last, true);
    return published;
  }

  /** Shows the record that was held back. If it is the same user's, pending work goes on in it. */
  release(isSameUser: boolean, type: 'signed-in' | 'refreshed' = 'signed-in'): void {
    if (this.name === 'held') this.#show(this.latest!, isSameUser, type);
  }

  protected moveTo(record: SessionRecord, isOwn: boolean): void {
    if (this.name === 'discarding') return;
    const before = this.active?.record;
    this.#listener.beforeStep({ record, before, isOwn });
    const isHeld = this.status === 'signed-in' && this.#listener.holds(record);
    if (isHeld) this.#enter('held');
    else if (record.id === before?.id) this.#show(record, true, 'refreshed');
    else this.#show(record, false, 'signed-in');
  }

  #show(record: SessionRecord, goesOn: boolean, type: 'signed-in' | 'refreshed'): void {
    const before = this.active;
    if (record.ended) {
      if (!before) return;
      this.active = undefined;
      this.signOutReason = record.ended;
      return this.#enter('signed-out', { type: 'signed-out', reason: record.ended });
    }
    this.active = activate(this.#env, record, goesOn ? before!.userSessionId : undefined);
    this.signOutReason = undefined;
    if (this.status === 'restoring') return this.#enter('confirming');
    this.#enter('signed-in', { type });
  }

  /** Each listener gets each event in order, also if a listener causes the next one. */
  #enter(name: State, event?: AuthEvent): void {
    this.name = name;
    const isFirstInQueue = event && this.#eventQueue.push(event) === 1;
    this.changes.next();
    if (!isFirstInQueue) return;
    for (const queued of this.#eventQueue) this.events.next(queued);
    this.#eventQueue.length = 0;
  }
}
