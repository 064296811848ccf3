import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import {
  afterEveryRender,
  ApplicationRef,
  ChangeDetectionStrategy,
  Component,
} from '@angular/core';
import { DOCUMENT, inject, provideZoneChangeDetection, REQUEST } from '@angular/core';
import { provideClientHydration, withHttpTransferCacheOptions } from '@angular/platform-browser';
import { ActivatedRoute, provideRouter, RouterOutlet } from '@angular/router';
import {
  AUTH_BACKEND,
  AUTH_STORAGE,
  authGuard,
  authInterceptor,
  AuthService,
} from 'ngx-jwt-session';
import { provideAuth, restBackend, withIdleTimeout, withSlidingSession } from 'ngx-jwt-session';
import { withDurableRefresh, withReauthentication, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { cookieStore } from '../../../docs/recipes/cookie-store';

/** Plain fields and eager checking, so that only zone.js can bring these views up to date. */
@Component({
  selector: 'app-root',
  imports: [RouterOutlet],
  changeDetection: ChangeDetectionStrategy.Eager,
  template: `<header>{{ auth.status() }}</header>
    <aside>{{ auth.user()?.id }} {{ auth.roles().join() }}</aside>
    <footer>{{ lastEvent }}</footer>
    <main><router-outlet /></main>`,
})
export class App {
  auth = inject<AuthService<object, any>>(AuthService);
  lastEvent = '';

  constructor() {
    const app = inject(ApplicationRef);
    const probe: any = { auth: this.auth, renders: 0 };
    this.auth.events$.subscribe(({ type }) => (this.lastEvent = type));
    afterEveryRender(
      () => probe.renders++ || app.whenStable().then(() => Object.assign(window, { probe })),
    );
  }
}

@Component({
  selector: 'app-private',
  changeDetection: ChangeDetectionStrategy.Eager,
  template: 'Secrets of {{ me }}',
})
class Private {
  me = '';

  constructor() {
    inject(HttpClient)
      .get<any>('/api/me')
      .subscribe({ next: ({ me }) => (this.me = me), error: () => (this.me = 'nobody') });
  }
}

@Component({
  selector: 'app-public',
  changeDetection: ChangeDetectionStrategy.Eager,
  template: '{{ news }}',
})
class Public {
  news = '';

  constructor() {
    const elsewhere = inject(ActivatedRoute).snapshot.queryParams['elsewhere'];
    if (elsewhere) inject(HttpClient).get(elsewhere).subscribe();
    inject(HttpClient)
      .get<any>('/api/news')
      .subscribe(({ news }) => (this.news = news));
  }
}

/** The test picks the set-up with a cookie, which both sides can read. */
function isMode(mode) {
  const request = inject(REQUEST);
  return (request ? request.headers.get('Cookie') : inject(DOCUMENT).cookie)?.includes(
    `mode=${mode}`,
  );
}

export const providers = [
  provideZoneChangeDetection(),
  provideClientHydration(withHttpTransferCacheOptions({ includePostRequests: true })),
  provideRouter([
    { path: 'private', component: Private, canActivate: [authGuard] },
    { path: 'matched', component: Private, canMatch: [authGuard] },
    { path: '**', component: Public },
  ]),
  provideHttpClient(withInterceptors([authInterceptor])),
  provideAuth(
    { endpoints: { login: '/api/login', refresh: '/api/refresh', logout: '/api/logout' } },
    withSlidingSession(),
    withIdleTimeout({ afterMs: 900_000 }),
    withUser({ url: '/api/user' }),
    withReauthentication(),
    withDurableRefresh(),
  ),
  {
    provide: AUTH_BACKEND,
    useFactory: () =>
      isMode('cookie-only')
        ? cookieSession()
        : restBackend({
            headers: ({ accessToken }) => ({ 'x-token': accessToken }),
            refreshCookie: isMode('refresh-cookie'),
          }),
  },
  {
    provide: AUTH_STORAGE,
    useFactory: () => (isMode('cookie-store') ? (cookieStore as any).useFactory() : 'local'),
  },
];
