import type { UserSessionId } from '../../core/active-session';

/** What `userKey()` gives. It changes only when another person is known to be signed in. */
export class UserKey {
  #key?: string;
  /** The session that the key was last found to be right for, and its user's id. */
  #userSessionId?: UserSessionId;
  #userId?: string;

  for(
    userSessionId: UserSessionId,
    userId: string | undefined,
    isPending: boolean,
  ): string | undefined {
    // A user who is not known yet is not another one.
    if (!userId && isPending) return this.#key;
    // An id that comes late is no change either.
    const isSamePerson =
      userSessionId === this.#userSessionId || (userId && userId === this.#userId);
    if (!isSamePerson) this.#key = userId ?? userSessionId;
    this.#userSessionId = userSessionId;
    this.#userId = userId;
    return this.#key;
  }
}
