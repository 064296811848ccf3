import type { OwnerId } from '../../core/active-session';

/** What `userKey()` gives. It changes only when another person is known to be signed in. */
export class UserKey {
  #key?: string;
  /** The session that the key was last found to be right for, and its user's id. */
  #owner?: OwnerId;
  #userId?: string;

  for(owner: OwnerId, userId: string | undefined, isPending: boolean): string | undefined {
    // A user who is not known yet is not another one.
    if (!userId && isPending) return this.#key;
    // An id that comes late is no change either.
    const isSamePerson = owner === this.#owner || (userId && userId === this.#userId);
    if (!isSamePerson) this.#key = userId ?? owner;
    this.#owner = owner;
    this.#userId = userId;
    return this.#key;
  }
}
