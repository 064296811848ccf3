import { Location } from '@angular/common';
import { inject } from '@angular/core';

/** A URL without its query, fragment, parameters and closing slash. */
export function pathOf(url: string): string {
  return url.replace(/\/?([?#;(].*)?$/s, '');
}

/** Whether the browser's address is that of `route`. Needs an injection context. */
export function isAtRoute(route: string | undefined): boolean {
  return !!route && pathOf(inject(Location).path()) === pathOf(route);
}
