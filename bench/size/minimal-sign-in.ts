import { inject } from '@angular/core';
import { authGuard, authInterceptor, AuthService, provideAuth } from 'ngx-jwt-session';
import type { SignIn } from './app';

export const signIn: SignIn = {
  providers: [
    provideAuth({
      endpoints: { login: '/api/login', refresh: '/api/refresh', logout: '/api/logout' },
    }),
  ],
  interceptors: [authInterceptor],
  guards: [authGuard],
  account: () => inject(AuthService),
};
