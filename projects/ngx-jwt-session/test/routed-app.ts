import { Location } from '@angular/common';
import { HttpBackend, provideHttpClient } from '@angular/common/http';
import { provideLocationMocks } from '@angular/common/testing';
import { ErrorHandler } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { provideRouter, Router, type Routes } from '@angular/router';
import { RouterTestingHarness } from '@angular/router/testing';
import { AuthService, provideAuth, withStorage } from 'ngx-jwt-session';
import { endpoints, server, storageKey } from './tab';

/** An app with a router outlet, signed in against the fake server. */
export async function routedApp(
  routes: Routes,
  { storage = 'memory', providers = [], ...config }: any = {},
) {
  const errors: string[] = [];
  TestBed.configureTestingModule({
    providers: [
      provideRouter(routes),
      provideLocationMocks(),
      providers,
      provideHttpClient(),
      provideAuth({ endpoints, storageKey, ...config }, withStorage(storage)),
      { provide: HttpBackend, useValue: server },
      { provide: ErrorHandler, useValue: { handleError: (error) => errors.push(error.message) } },
    ],
  });
  const harness = await RouterTestingHarness.create();
  const [auth, router] = [TestBed.inject(AuthService), TestBed.inject(Router)];
  const address = () => decodeURIComponent(TestBed.inject(Location).path(true)) || '/';
  return {
    auth,
    router,
    errors,
    address,
    login: (username = 'alice') => auth.login({ username, password: 'right-horse' }),
    go: (url) => router.navigateByUrl(url).then(address),
    text: () => (harness.detectChanges(), harness.fixture.nativeElement.textContent),
  };
}
