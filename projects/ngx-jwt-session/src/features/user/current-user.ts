import type { ActiveSession } from '../../core/active-session';
import type { SessionRecord } from '../../core/tabs/record';
import type { Answer, UserLookup } from '../../core/user-source';
import type { CredentialsOwner } from './credentials-owner';
import type { Identifier } from './identifier';
import { UserLoader, type UserLoaderParts } from './user-loader';
import { verifySession, type VerifyParts } from './verify-session';

/** How often in a row the app's `load` is started again for tokens that came while it ran. */
const MOST_RESTARTS = 3;

/** What a `CurrentUser` gets from `withUser`. */
export interface CurrentUserParts extends Omit<UserLoaderParts, 'owner' | 'verify'> {
  readonly identifier: Identifier;
  /** Unset where replies are the only source of the user. */
  readonly lookup?: UserLookup;
}

/** The user of the session that this tab is on: their loading, and whose the credentials are. */
export class CurrentUser {
  /** The session as it was when this tab came to it. */
  readonly first: ActiveSession;
  readonly loader: UserLoader;
  readonly owner: CredentialsOwner;
  readonly #parts: CurrentUserParts;
  /** The live record, if it was not known whose it is when it came. */
  #unconfirmed?: SessionRecord;
  #loadsUnderWay = 0;
  #restarts = 0;
  /** Tokens take a while to be stored, and the load that has caused them may be over by then. */
  #wasUpdatedInLoad = false;

  constructor(parts: CurrentUserParts, first: ActiveSession, lastOwner: CredentialsOwner) {
    const { session, identifier, lookup } = parts;
    const { env, state } = session;
    const isRestored = state.name === 'confirming' && first.record.id !== state.ownLogin?.id;
    const mayBeAnothers = isRestored && env.mode.inCookies === 'everything';
    const owner = lastOwner.next(mayBeAnothers ? 'restored' : 'confirmed');
    const verifyParts: VerifyParts | undefined = lookup && {
      ...lookup,
      session,
      isOtherUser: (record, found) => identifier.isOtherUser(record, found),
      owner,
    };
    const verify: UserLoaderParts['verify'] =
      verifyParts && ((answer) => verifySession(verifyParts, first, answer));
    this.#parts = parts;
    this.first = first;
    this.owner = owner;
    this.loader = new UserLoader({ ...parts, owner, verify }, first.record);
  }

  /** Hears of the live record. Returns true if it is new, and the server must say whose it is. */
  follow(record: SessionRecord): boolean {
    const last = this.#unconfirmed;
    this.#unconfirmed = record.unconfirmed && this.#parts.lookup ? record : undefined;
    if (this.#unconfirmed === last) return false;
    // The tab that made a confirmed record after an unconfirmed one has asked.
    if (this.#unconfirmed) this.owner.doubt();
    else this.owner.confirm();
    return !!this.#unconfirmed;
  }

  /** Hears that the app has just called `updateTokens`. */
  noteUpdate(): void {
    this.#wasUpdatedInLoad = !!this.#loadsUnderWay;
  }

  /** Starts the first load, or the one for new tokens. */
  startLoad(answerAtHand?: Answer): void {
    const { loader, owner } = this;
    const { isFromApp } = this.#parts.session.state.active!.record;
    const isRestart = this.#loadsUnderWay || (isFromApp && this.#wasUpdatedInLoad);
    this.#restarts = isRestart && this.#hasAppLoad() ? this.#restarts + 1 : 0;
    if (this.#restarts <= MOST_RESTARTS) {
      this.#loadsUnderWay++;
      return void loader.start(answerAtHand).finally(() => this.#loadsUnderWay--);
    }
    // A `load` that calls `updateTokens()` would run again without end, and wait for itself.
    loader.releaseWaiting();
    if (owner.state === 'unknown' && this.#parts.lookup!.hasUrl) void loader.verify();
  }

  /** Runs the `refresh` that the app has asked for, and then asks whose the new tokens are. */
  async refreshAndCheck(refresh: () => Promise<unknown>): Promise<unknown> {
    const { session, lookup } = this.#parts;
    const { loader, owner } = this;
    if (this.#hasAppLoad() && loader.isAwaited) {
      // The app's `load` may be the caller, so that must be neither waited for nor run again.
      await refresh();
      if (!lookup!.hasUrl) return undefined;
      owner.doubt();
      return loader.verify();
    }
    // If another tab's refresh has come first, that tab had no reason to ask for the user.
    if (!(await session.refresher.asAppRefresh(refresh))) {
      owner.doubt();
      void loader.start();
    }
    return session.whenReady('answer');
  }

  #hasAppLoad(): boolean {
    const { lookup, extend } = this.#parts;
    return !!extend || lookup?.hasUrl === false;
  }
}
