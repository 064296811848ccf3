import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { provideLocationMocks } from '@angular/common/testing';
import { TestBed } from '@angular/core/testing';
import { provideRouter, Router } from '@angular/router';
import {
  authGuard,
  AuthService,
  IdleTimeout,
  provideAuth,
  withUser,
  authInterceptor,
} from 'ngx-jwt-session';
import { provideAuthTesting, testToken } from 'ngx-jwt-session/testing';

function start(options?) {
  const admin = {
    path: 'admin',
    children: [],
    canActivate: [authGuard],
    data: { roles: ['admin'] },
  };
  const router = provideRouter([admin, { path: '**', children: [] }]);
  TestBed.configureTestingModule({
    providers: [provideAuthTesting(options), router, provideLocationMocks()],
  });
  return TestBed.inject(AuthService);
}

async function landing() {
  await TestBed.inject(Router).navigateByUrl('/admin');
  return TestBed.inject(Router).url;
}

describe('provideAuthTesting', () => {
  it('is signed out by default', async () => {
    expect([start().status(), await landing()]).toEqual([
      'signed-out',
      '/login?returnUrl=%2Fadmin',
    ]);
  });

  it('is signed in at once with the given claims', async () => {
    const claims = { name: 'Zoë', roles: ['admin'], exp: 1 };
    expect([start({ claims }).claims(), await landing()]).toEqual([claims, '/admin']);
    expect(TestBed.inject(IdleTimeout).secondsLeft()).toBeNull();
  });

  it("has a user while signed in, whose roles the app's withUser reads", async () => {
    const user = { name: 'Zoë', rights: ['admin'] };
    const feature = withUser<typeof user>({ url: '/me', roles: ({ rights }) => rights });
    TestBed.configureTestingModule({
      providers: [provideAuth({ endpoints: { login: '/' } }, feature)],
    });
    const auth = start({ user });
    await auth.reloadUser();
    expect([auth.user(), auth.userStatus(), await landing()]).toEqual([user, 'loaded', '/admin']);
    await auth.logout();
    expect(auth.user()).toBeNull();
  });

  it('logs in, refreshes and logs out with no HTTP, timer or storage', async () => {
    const auth = start({ signedIn: false, claims: { sub: 'a' } });
    const world = [
      spyOn(window, 'fetch'),
      spyOn(window, 'setTimeout'),
      spyOn(Storage.prototype, 'getItem'),
      spyOn(Storage.prototype, 'setItem'),
      spyOn(indexedDB, 'open'),
    ];
    await auth.login({});
    expect(auth.claims()).toEqual({ sub: 'a' });
    await auth.setTokens({ accessToken: testToken({ sub: 'b' }), refreshToken: 'r' });
    await auth.refresh();
    expect(auth.claims()).toEqual({ sub: 'b' });
    await auth.logout();
    expect(auth.status()).toBe('signed-out');
    world.forEach((spy) => expect(spy).not.toHaveBeenCalled());
  });
});

it('provideAuthTesting adds the token only inside its apiUrls, if it is given some', () => {
  TestBed.configureTestingModule({
    providers: [
      provideHttpClient(withInterceptors([authInterceptor])),
      provideHttpClientTesting(),
      provideAuthTesting({ signedIn: true, apiUrls: ['/api'] }),
    ],
  });
  const hasToken = (url) => {
    TestBed.inject(HttpClient).get(url).subscribe();
    return TestBed.inject(HttpTestingController)
      .expectOne(url)
      .request.headers.has('Authorization');
  };
  expect(['/api/me', '/assets/a.json', 'https://other.test/api/me'].map(hasToken)).toEqual([
    true,
    false,
    false,
  ]);
});
