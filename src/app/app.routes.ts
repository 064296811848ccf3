import { inject } from '@angular/core';
import type { Routes } from '@angular/router';
import { authGuard, AuthService, guestGuard } from 'ngx-jwt-session';
import { Login } from './login/login';
import { NotLoaded } from './not-loaded';
import { Notes } from './notes/notes';
import { Profile } from './profile/profile';
import { SignUp } from './sign-up/sign-up';
import { Unauthorized } from './unauthorized/unauthorized';

export const routes: Routes = [
  { path: 'login', title: 'Sign in', component: Login, canActivate: [guestGuard] },
  { path: 'sign-up', title: 'Create an account', component: SignUp, canActivate: [guestGuard] },
  { path: 'notes', title: 'Notes', component: Notes, canActivate: [authGuard] },
  { path: 'profile', title: 'Profile', component: Profile, canActivate: [authGuard] },
  {
    path: 'admin',
    title: 'Admin',
    loadComponent: () =>
      import('./admin/admin').then(
        ({ Admin }) => Admin,
        () => NotLoaded,
      ),
    canMatch: [authGuard],
    data: { roles: ['admin'] },
  },
  {
    path: 'unauthorized',
    title: 'No access',
    component: Unauthorized,
    // It has no guard to wait for the session after a reload.
    resolve: { session: () => inject(AuthService).whenReady() },
  },
  { path: '**', redirectTo: 'notes' },
];
