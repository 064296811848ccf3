import { from, switchMap, type Observable } from 'rxjs';
import { currentOwner, type Owner } from '../session/send';
import type { Session } from '../session/session';

/** Calls `proceed` as soon as it is known whose an operation made now is. */
export function withOwner<T>(
  session: Session,
  proceed: (owner: Owner) => Observable<T>,
): Observable<T> {
  const owner = currentOwner(session);
  return typeof owner === 'object' ? from(owner).pipe(switchMap(proceed)) : proceed(owner);
}
