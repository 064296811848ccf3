import { effect, inject, untracked } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { AuthService } from 'ngx-jwt-session';
import { filter } from 'rxjs';

/** Calls `connect` for each session, and the function that it returns when that session ends. */
export function whileSignedIn(connect: () => () => void): void {
  const auth = inject(AuthService);
  const latestLogin = toSignal(auth.events$.pipe(filter(({ type }) => type === 'signed-in')));
  effect((onCleanup) => {
    // One user can follow another with no logout between them.
    latestLogin();
    if (auth.isAuthenticated()) onCleanup(untracked(connect));
  });
}
