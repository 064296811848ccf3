import { PlatformLocation } from '@angular/common';
import { inject, REQUEST } from '@angular/core';
import type { AuthEndpoints } from '../core/ports';
import { parseRecord } from '../core/tabs/record';
import { thenOrNow } from '../core/time-limit';
import { unlessItThrows } from '../core/unknown-data';
import { timerlessClock } from './clock';
import { cookieIn } from './cookies';
import { singleTab } from './other-storages';
import type { Platform } from './platform';
import { noStorage, type AuthStorageChoice } from './storage';

/**
 * A server render: no timers, no other tabs, and the request's cookies. Needs an injection context.
 */
export function serverPlatform(choice: AuthStorageChoice, { login }: AuthEndpoints): Platform {
  const location = inject(PlatformLocation);
  const header = inject(REQUEST)?.headers.get('Cookie') ?? '';
  // A render outside any request has no address of its own.
  const page = /^https?:/.test(location.href) ? location.href : 'http://localhost';
  const base = new URL(location.getBaseHrefFromDOM(), page).href;
  return {
    isServer: true,
    // A render never refreshes or logs out, as it cannot be sure that its reply reaches the browser.
    endpoints: { login },
    startsAtCallback: false,
    clock: timerlessClock,
    storage:
      typeof choice === 'object'
        ? { ...noStorage, getItem: (key) => thenOrNow(choice.getItem(key), forServer) }
        : noStorage,
    tabs: singleTab(),
    cookies: { header, get: (name) => unlessItThrows(() => cookieIn(header, name)) },
    baseUrl: () => base,
  };
}

/**
 * What a render may see of the browser's session: the access token, on the server's clock. It
 * could not share the tabs' lock, so it gets no refresh token to spend, and writes nothing.
 */
function forServer(text: string | null | undefined): string | null | undefined {
  const record = parseRecord(text);
  if (!record) return text;
  if (!record.accessToken) return undefined;
  const expiresAt = record.expiresAt && record.expiresAt + (record.clockOffsetMs ?? 0);
  return JSON.stringify({ ...record, expiresAt, refreshToken: undefined });
}
