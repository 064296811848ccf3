// The spec bundles this app with esbuild alone, so Angular compiles it in the browser.
import '@angular/compiler';
import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import { createApplication } from '@angular/platform-browser';
import { provideServiceWorker } from '@angular/service-worker';
import { authInterceptor, AuthService, provideAuth } from 'ngx-jwt-session';
import { firstValueFrom } from 'rxjs';
import { bypassServiceWorker, forgetCachedUsers } from '../../../docs/recipes/service-worker';

const { hasWorker, hasRecipe } = (window as any).setup;

const { injector } = await createApplication({
  providers: [
    provideHttpClient(
      withInterceptors(hasRecipe ? [authInterceptor, bypassServiceWorker] : [authInterceptor]),
    ),
    provideAuth({ endpoints: { login: '/api/login', logout: '/api/logout' } }),
    provideServiceWorker('ngsw-worker.js', {
      enabled: hasWorker,
      registrationStrategy: 'registerImmediately',
    }),
    hasRecipe ? forgetCachedUsers : [],
  ],
});
const auth = injector.get(AuthService);
const app = {
  login: (username) => auth.login({ username }),
  logout: () => auth.logout(),
  token: () => auth.getAccessToken(),
  get: (url) =>
    firstValueFrom(injector.get(HttpClient).get(url)).catch(({ status }) => `failed: ${status}`),
  /** The URL and the token of each API request in Cache Storage. */
  async cached() {
    const all = await Promise.all((await caches.keys()).map((name) => caches.open(name)));
    const requests = (await Promise.all(all.map((cache) => cache.keys()))).flat();
    return requests
      .filter(({ url }) => url.startsWith(`${location.origin}/api/`))
      .map(({ url, headers }) => [new URL(url).pathname, headers.get('Authorization')]);
  },
};
Object.assign(window, { app });
