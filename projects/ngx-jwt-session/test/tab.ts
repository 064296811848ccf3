import { IMAGE_CONFIG } from '@angular/common';
import { HttpBackend, HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import { provideLocationMocks } from '@angular/common/testing';
import type { ApplicationRef } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { authInterceptor, AuthService, provideAuth, withStorage } from 'ngx-jwt-session';
import type { AuthConfig, AuthFeature, AuthStorageChoice } from 'ngx-jwt-session';
import { firstValueFrom } from 'rxjs';
import { FakeServer } from './fake-server';

export const endpoints = { login: '/api/login', refresh: '/api/refresh', logout: '/api/logout' };

export interface Setup extends AuthConfig {
  storage?: AuthStorageChoice;
  features?: AuthFeature[];
  providers?: any[];
  /** These run ahead of `authInterceptor`. */
  interceptors?: any[];
}

export type Tab = ReturnType<typeof tabOf>;

/** New for each spec. Tabs opened in one spec share both. */
export let server: FakeServer;
export let storageKey: string;
const apps: ApplicationRef[] = [];

beforeEach(() => {
  // Many specs make the slips that development mode warns of.
  spyOn(console, 'warn');
  server = new FakeServer();
  storageKey = `spec-${crypto.randomUUID()}`;
});

afterEach(() => {
  apps.splice(0).forEach((app) => app.destroyed || app.destroy());
  localStorage.clear();
  sessionStorage.clear();
});

export async function startApp(providers: any[]) {
  const app = await createApplication({
    providers: [
      providers,
      provideLocationMocks(),
      { provide: HttpBackend, useValue: server },
      // These warnings start a timer, which specs that count timers would see.
      {
        provide: IMAGE_CONFIG,
        useValue: { disableImageSizeWarning: true, disableImageLazyLoadWarning: true },
      },
    ],
  });
  apps.push(app);
  return app;
}

/** An app of its own, as in another tab or after a reload. */
export async function openTab(setup: Setup = {}) {
  const { storage = 'memory', features = [], providers = [], interceptors = [], ...config } = setup;
  const app = await startApp([
    provideHttpClient(withInterceptors([...interceptors, authInterceptor])),
    provideAuth({ endpoints, storageKey, ...config }, withStorage(storage), ...features),
    providers,
  ]);
  return tabOf(app);
}

export function tabOf(app: ApplicationRef) {
  const auth = app.injector.get(AuthService);
  const http = app.injector.get(HttpClient);
  const events: string[] = [];
  auth.events$.subscribe((event) => events.push(Object.values(event).join(': ')));
  return {
    app,
    auth,
    http,
    events,
    login: (username = 'alice') => auth.login({ username, password: 'right-horse' }),
    user: () => auth.claims()?.['sub'],
    get: (url = '/api/me', options = {}) => firstValueFrom(http.get<any>(url, options)),
    post: (url = '/api/me') => firstValueFrom(http.post<any>(url, {})),
    close: () => app.destroy(),
  };
}

export async function signedInTab(setup: Setup = {}) {
  const tab = await openTab(setup);
  await tab.login();
  return tab;
}

export function mapStorage(entries = new Map<string, string>()) {
  return {
    entries,
    getItem: (key): any => entries.get(key) ?? null,
    setItem: (key, value): any => entries.set(key, value),
    removeItem: (key): any => entries.delete(key),
  };
}

/** Gives the browser `name`'s cookies with no login in the app, as a social login does. */
export function signInAtTheServer(name: string) {
  const { accessToken: access, refreshToken: value } = server.issue(name);
  server.jar = { access, value };
}
