import { from, switchMap, type Observable } from 'rxjs';
import { currentOwner } from '../core/flows/send';
import type { Session } from '../core/session';

/** Calls `proceed` as soon as it is known who is signed in. */
export function onceUserIsKnown<T>(session: Session, proceed: () => Observable<T>): Observable<T> {
  const owner = currentOwner(session);
  return typeof owner === 'object' ? from(owner).pipe(switchMap(proceed)) : proceed();
}
