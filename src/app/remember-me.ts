import { effect } from '@angular/core';
import { injectAuth } from './user';

// A user who is to be remembered must not be signed out for being away. Features are fixed when a
// page starts, so the choice is stored, and a page that has started with the other one loads again.

const KEY = 'sample.isRemembered';

export function isRememberedHere(): boolean {
  try {
    return localStorage.getItem(KEY) === 'true';
  } catch {
    return false;
  }
}

/** Needs an injection context. */
export function followRememberMe(): void {
  const { user } = injectAuth();
  const wasAtStart = isRememberedHere();
  effect(() => {
    const isRemembered = user()?.remember ?? wasAtStart;
    if (isRemembered === wasAtStart) return;
    localStorage.setItem(KEY, String(isRemembered));
    location.reload();
  });
}
