import { effect, inject, untracked } from '@angular/core';
import { AuthService } from 'ngx-jwt-session';

/** Calls `connect` for each user, and the function that it returns when they have gone. */
export function whileSignedIn(connect: () => () => void): void {
  const { userKey } = inject(AuthService);
  effect((onCleanup) => {
    if (userKey()) onCleanup(untracked(connect));
  });
}
