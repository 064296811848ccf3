import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { Component } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { PreloadingStrategy, RouterPreloader } from '@angular/router';
import { authGuard, authInterceptor, AuthService, guestGuard } from 'ngx-jwt-session';
import { provideAuthTesting, testToken } from 'ngx-jwt-session/testing';
import { withLanguagePrefix } from '../../../../docs/recipes/routing/language-prefix';
import { logoutRoute } from '../../../../docs/recipes/routing/logout-route';
import { PreloadForUsers } from '../../../../docs/recipes/routing/preload-for-users';
import { ProtectedImage } from '../../../../docs/recipes/routing/protected-image';
import { routedApp } from '../../test/routed-app';
import { server } from '../../test/tab';
import { settle, until } from '../../test/waiting';

@Component({ template: '' })
class Page {}

const login = { path: 'login', component: Page, canActivate: [guestGuard] };
const inside = [
  { path: '', component: Page },
  { path: 'notes', component: Page },
];

for (const guard of ['canActivate', 'canMatch']) {
  const shell = { path: '', [guard]: [authGuard], children: inside };

  it(`the language recipe keeps the prefix through a login and a logout, under ${guard}`, async () => {
    const app = await routedApp(withLanguagePrefix([shell, login]));
    expect(await app.go('/de/notes?a=1')).toBe('/de/login?returnUrl=/de/notes?a=1');
    await app.login();
    await app.auth.resumeNavigation();
    expect(app.address()).toBe('/de/notes?a=1');
    await app.auth.logout();
    await until(() => app.address() === '/de/login');
    await app.login();
    await app.auth.resumeNavigation();
    expect([app.address(), app.errors]).toEqual(['/de', []]);
  });

  it(`the logout route signs out once, beside a shell under ${guard}`, async () => {
    const app = await routedApp([logoutRoute, shell, login]);
    await app.login();
    await app.go('/notes');
    expect(await app.go('/logout')).toBe('/login');
    await until(() => server.to('/api/logout').length);
    await app.login();
    await app.auth.resumeNavigation();
    expect([app.address(), app.auth.isAuthenticated()]).toEqual(['/', true]);
  });
}

@Component({ template: '<img appProtectedSrc="/api/avatar" alt="" />', imports: [ProtectedImage] })
class Avatar {}

it("the image recipe fetches with the token, and shows each user's own picture", async () => {
  TestBed.configureTestingModule({
    providers: [
      provideHttpClient(withInterceptors([authInterceptor])),
      provideHttpClientTesting(),
      provideAuthTesting({ claims: { sub: 'alice' } }),
    ],
  });
  const auth = TestBed.inject(AuthService);
  const image = TestBed.createComponent(Avatar).nativeElement.querySelector('img');
  const render = () => settle().then(() => TestBed.tick());

  for (const sub of ['alice', 'bob']) {
    const accessToken = testToken({ sub });
    await auth.setTokens({ accessToken });
    await render();
    expect(image.src).toBe('');
    const call = TestBed.inject(HttpTestingController).expectOne('/api/avatar');
    expect(call.request.headers.get('Authorization')).toBe(`Bearer ${accessToken}`);
    call.flush(new Blob([sub]));
    await render();
    expect(await (await fetch(image.src)).text()).toBe(sub);
  }
  await auth.logout();
  await render();
  expect(image.src).toBe('');
});

it('the preloading recipe loads no code for a visitor, and all of it after a login', async () => {
  const loadChildren = jasmine.createSpy().and.resolveTo(inside);
  const providers = [{ provide: PreloadingStrategy, useExisting: PreloadForUsers }];
  const app = await routedApp([login, { path: '', canMatch: [authGuard], loadChildren }], {
    providers,
  });
  TestBed.inject(RouterPreloader).setUpPreloading();
  await app.go('/notes');
  TestBed.tick();
  await settle();
  expect(loadChildren).not.toHaveBeenCalled();
  await app.login();
  TestBed.tick();
  await until(() => loadChildren.calls.any());
  expect(app.address()).toBe('/login?returnUrl=/notes');
});
