import { provideRouter } from '@angular/router';
import { guestGuard, provideAuth, restBackend, withBackend } from 'ngx-jwt-session';
import { Login } from '../login';

export const auth = provideAuth(
  {
    endpoints: { login: '/api/login', refresh: '/api/refresh', logout: '/api/logout' },
    callbackRoute: '/callback',
  },
  withBackend(restBackend({ refreshCookie: true })),
);

export const router = provideRouter([
  { path: 'callback', component: Login, canActivate: [guestGuard] },
]);
