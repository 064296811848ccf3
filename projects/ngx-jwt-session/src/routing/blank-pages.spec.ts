import { HttpClient } from '@angular/common/http';
import {
  APP_BOOTSTRAP_LISTENER,
  Component,
  ErrorHandler,
  inject,
  provideAppInitializer,
} from '@angular/core';
import { provideRouter, Router, withEnabledBlockingInitialNavigation } from '@angular/router';
import { AUTH_ENDPOINTS, authGuard, provideAuth } from 'ngx-jwt-session';
import { catchError, EMPTY } from 'rxjs';
import { endpoints, server, signedInTab, startApp } from '../../test/tab';
import { failure, settle, until } from '../../test/waiting';

@Component({ template: '' })
class Page {}

it('leads to the login page, with the wanted URL, when a resolver meets a revoked session', async () => {
  const resolve = { me: () => inject(HttpClient).get('/api/me') };
  const routes = [
    { path: 'notes', component: Page, canActivate: [authGuard], resolve },
    { path: 'login', component: Page },
  ];
  const router = (await signedInTab({ providers: [provideRouter(routes)] })).app.injector.get(
    Router,
  );
  server.revokeAll();
  await failure(router.navigateByUrl('/notes?id=1'));
  await until(() => router.url !== '/');
  expect(router.url).toBe('/login?returnUrl=%2Fnotes%3Fid%3D1');
});

it("leads there too if the app's error handling passes a 401 on, as the manual says", async () => {
  const me = () => {
    const router = inject(Router);
    return inject(HttpClient)
      .get('/api/me')
      .pipe(
        catchError((error) => {
          if (error.status === 401) throw error;
          void router.navigate(['/error']);
          return EMPTY;
        }),
      );
  };
  const routes = [
    { path: 'notes', component: Page, canActivate: [authGuard], resolve: { me } },
    { path: '**', component: Page },
  ];
  const { app } = await signedInTab({ providers: [provideRouter(routes)] });
  const router = app.injector.get(Router);
  server.revokeAll();
  await failure(router.navigateByUrl('/notes'));
  await until(() => router.url !== '/');
  expect(router.url).toBe('/login?returnUrl=%2Fnotes');
});

it('names the cause when a blocking navigation comes ahead of the endpoints', async () => {
  let loaded;
  const errors: string[] = [];
  const app = await startApp([
    provideAppInitializer(() => settle().then(() => (loaded = endpoints))),
    provideRouter(
      [{ path: '**', component: Page, canActivate: [authGuard] }],
      withEnabledBlockingInitialNavigation(),
    ),
    provideAuth(),
    { provide: AUTH_ENDPOINTS, useFactory: () => loaded },
    { provide: ErrorHandler, useValue: { handleError: (error) => errors.push(error.message) } },
  ]);
  const [startSession] = app.injector.get(APP_BOOTSTRAP_LISTENER).slice(-1);
  expect(startSession).toThrowError(/withEnabledBlockingInitialNavigation.*drop it/);
  expect(errors.join()).not.toContain('NG0200');
});
