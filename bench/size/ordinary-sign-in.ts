import { inject } from '@angular/core';
import { authGuard, authInterceptor, AuthService, guestGuard } from 'ngx-jwt-session';
import { provideAuth, restBackend, withBackend, withUser } from 'ngx-jwt-session';
import type { SignIn } from './app';

export const signIn: SignIn = {
  providers: [
    provideAuth(
      {
        endpoints: { login: '/api/login', refresh: '/api/refresh', logout: '/api/logout' },
        apiUrls: ['/api'],
      },
      withBackend(restBackend()),
      withUser({ url: '/api/me' }),
    ),
  ],
  interceptors: [authInterceptor],
  guards: [authGuard],
  loginGuards: [guestGuard],
  account: () => inject(AuthService),
};
