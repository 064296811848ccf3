import type { HttpInterceptorFn } from '@angular/common/http';
import { provideAppInitializer } from '@angular/core';

/** Use the name of your backend's header, if it has another. */
const hasToken = ({ headers }: { headers: { has(name: string): boolean } }): boolean =>
  headers.has('Authorization');

export const bypassServiceWorker: HttpInterceptorFn = (request, next) =>
  next(hasToken(request) ? request.clone({ setHeaders: { 'ngsw-bypass': 'true' } }) : request);

/** Deletes entries, not whole caches: a running worker would go on reading a deleted cache. */
async function deleteRequestsWithTokens(): Promise<void> {
  if (!('caches' in globalThis)) return;
  for (const name of await caches.keys()) {
    if (!name.startsWith('ngsw:')) continue;
    const cache = await caches.open(name);
    const requests = (await cache.keys()).filter(hasToken);
    await Promise.all(requests.map((request) => cache.delete(request)));
  }
}

export const forgetCachedUsers = provideAppInitializer(() =>
  deleteRequestsWithTokens().catch(console.error),
);
