import type { SignOutReason } from './tabs/record';

export type AuthStatus = 'restoring' | 'signed-in' | 'signed-out';

/** A real change of the session, made in this tab or another. Restoring one is no change. */
export type AuthEvent =
  | { readonly type: 'signed-in' }
  | { readonly type: 'refreshed' }
  | { readonly type: 'signed-out'; readonly reason: SignOutReason };
