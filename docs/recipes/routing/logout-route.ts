import { inject } from '@angular/core';
import { Router, type CanActivateFn, type Route } from '@angular/router';
import { AuthService } from 'ngx-jwt-session';

const logOut: CanActivateFn = () => {
  void inject(AuthService).logout();
  return inject(Router).parseUrl('/login');
};

export const logoutRoute: Route = { path: 'logout', canActivate: [logOut], children: [] };
