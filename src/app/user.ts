import { inject } from '@angular/core';
import { AuthService, type Claims } from 'ngx-jwt-session';

/** What the API answers at `/api/profile`. */
export interface User {
  readonly email: string;
  readonly roles: readonly string[];
  readonly remember: boolean;
}

/** `AuthService`, with the type of this app's user. */
export function injectAuth(): AuthService<Claims, User> {
  return inject<AuthService<Claims, User>>(AuthService);
}
