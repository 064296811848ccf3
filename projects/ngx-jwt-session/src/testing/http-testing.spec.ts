import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { TestBed } from '@angular/core/testing';
import { authInterceptor, AuthService, provideAuth, withStorage } from 'ngx-jwt-session';

const endpoints = { login: '/api/login', refresh: '/api/refresh', logout: '/api/logout' };

/** Lets the library's pending promises run, so that its request is sent. */
const requestSent = () => new Promise((resolve) => setTimeout(resolve));

it('signs in, refreshes and signs out', async () => {
  TestBed.configureTestingModule({
    providers: [
      provideHttpClient(withInterceptors([authInterceptor])),
      provideHttpClientTesting(),
      provideAuth({ endpoints }, withStorage('memory')),
    ],
  });
  const auth = TestBed.inject(AuthService);
  const server = TestBed.inject(HttpTestingController);

  const login = auth.login({ username: 'alice', password: 'secret' });
  await requestSent();
  server.expectOne('/api/login').flush({ accessToken: 'access-1', refreshToken: 'refresh-1' });
  await login;

  const refresh = auth.refresh();
  await requestSent();
  server.expectOne('/api/refresh').flush({ accessToken: 'access-2', refreshToken: 'refresh-2' });
  await refresh;
  expect(await auth.getAccessToken()).toBe('access-2');

  const logout = auth.logout();
  await requestSent();
  server.expectOne('/api/logout').flush(null);
  await logout;
  expect(auth.isAuthenticated()).toBe(false);
  server.verify();
});
