import { inject } from '@angular/core';
import { filter, Observable, switchMap } from 'rxjs';
import type { UserSessionId } from '../core/active-session';
import type { Session } from '../core/session';
import { STARTED_SESSION } from './runtime';

/** Somebody whom the app has seen signed in. They have no `userId` while nothing names them. */
export interface ShownUser {
  readonly userSessionId: UserSessionId;
  readonly userId?: string;
}

/** It does not start the session, whose config an initializer may still have to load. */
export function injectLeavingUsers(): Observable<ShownUser> {
  return inject(STARTED_SESSION).pipe(filter(Boolean), switchMap(leavingUsers));
}

export function shownUser({ state, user }: Session): ShownUser | undefined {
  const { active, status } = state;
  if (!active || status !== 'signed-in') return undefined;
  return { userSessionId: active.userSessionId, userId: user.profileOf(active).userId };
}

function leavingUsers(session: Session): Observable<ShownUser> {
  return new Observable((subscriber) => {
    let last = shownUser(session);
    // `withUser` may learn the id late, and has forgotten it by the time the user has left.
    const learnId = (): void => {
      const present = shownUser(session);
      if (present?.userSessionId === last?.userSessionId) last = present;
    };
    // By now the signals are up to date, and a link that was made earlier has emptied Apollo's cache.
    const compare = (): void => {
      const before = last;
      last = shownUser(session);
      if (!before || before.userSessionId === last?.userSessionId) return;
      // A login counts as another user's if it cannot be told yet whose it is.
      if (!before.userId || before.userId !== last?.userId) subscriber.next(before);
    };
    subscriber.add(session.updates.subscribe(learnId));
    subscriber.add(session.state.changes.subscribe(compare));
  });
}
