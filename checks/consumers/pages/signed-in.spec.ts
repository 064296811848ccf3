import { TestBed } from '@angular/core/testing';
import { provideRouter, Router } from '@angular/router';
import { AuthService } from 'ngx-jwt-session';
import { provideAuthTesting } from 'ngx-jwt-session/testing';
import { routes } from './app.routes';

it('is signed in with the chosen claims', () => {
  TestBed.configureTestingModule({
    providers: [provideAuthTesting({ claims: { roles: ['admin'] } })],
  });
  expect(TestBed.inject(AuthService).roles()).toEqual(['admin']);
});

it('is sent to login when signed out', async () => {
  TestBed.configureTestingModule({ providers: [provideAuthTesting(), provideRouter(routes)] });
  await TestBed.inject(Router).navigateByUrl('/page');
  expect(TestBed.inject(Router).url).toBe('/login?returnUrl=%2Fpage');
});
