import { HttpClient } from '@angular/common/http';
import { inject } from '@angular/core';
import { provideAuth, withBackend, withUser, type UserOptions } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { map } from 'rxjs';

interface User {
  id: string;
  name: string;
  role?: string;
}

export const endpoints = { login: '/api/auth/sign-in/email', logout: '/api/auth/sign-out' };

export const user: UserOptions<User> = {
  load: () =>
    inject(HttpClient)
      .get<{ user: User } | null>('/api/auth/get-session')
      .pipe(map((session) => session?.user)),
  roles: ({ role }) => role,
};

export const auth = provideAuth(
  { endpoints },
  withBackend(cookieSession()),
  withUser({ ...user, findSession: true }),
);
