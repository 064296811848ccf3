import { inject } from '@angular/core';
import { AuthService } from 'ngx-jwt-session';

/** What the API answers at `/api/profile`. */
export interface User {
  readonly email: string;
  readonly roles: readonly string[];
  readonly remember: boolean;
}

type Auth = AuthService<{ iat: number; exp: number }, User>;

/** `AuthService`, with the types of this app's claims and user. */
export function injectAuth(): Auth {
  return inject<Auth>(AuthService);
}
