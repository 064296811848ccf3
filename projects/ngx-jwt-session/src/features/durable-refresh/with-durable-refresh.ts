import { FetchBackend, HttpBackend } from '@angular/common/http';
import { inject } from '@angular/core';
import { badConfig } from '../../core/auth-error';
import { requireLastInterceptor } from '../../platform/http/last-interceptor';
import { isXhrBackend } from '../../platform/http/uncached-sender';
import { authFeature, type AuthFeature } from '../../runtime/feature';
import { DurableRefresh } from './durable-refresh';
import { RefreshWorker } from './refresh-worker';

/**
 * Has a shared worker make each refresh, so that a reload or a closed tab cannot lose the new
 * tokens. Where there can be no such worker, refreshes go as they would without it.
 *
 * @example
 * provideAuth({ endpoints }, withDurableRefresh())
 */
export function withDurableRefresh(): AuthFeature {
  return authFeature((runtime) => {
    if (runtime.isServer) return {};
    if (!runtime.session.env.endpoints.refresh) {
      throw badConfig('withDurableRefresh needs endpoints.refresh');
    }
    if (runtime.storageChoice === 'memory') {
      throw badConfig(
        "withDurableRefresh cannot work with 'memory' storage, which ends with the page",
      );
    }
    requireLastInterceptor('withDurableRefresh');
    // Any other backend, a test's or a native one, has to get the refresh itself.
    const backend = inject(HttpBackend);
    const isBrowsersOwn = backend.constructor === FetchBackend || isXhrBackend(backend);
    return isBrowsersOwn ? new DurableRefresh(runtime, new RefreshWorker(runtime.session.env)) : {};
  });
}
