import { provideAuth, withBackend, withUser, type UserOptions } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';

interface User {
  id: string;
  name: string;
  role?: string;
}

export const endpoints = { login: '/api/auth/sign-in/email', logout: '/api/auth/sign-out' };

export const user: UserOptions<User> = {
  url: '/api/auth/get-session',
  fromUrl: (session: { user: User } | null) => session?.user,
  roles: ({ role }) => role,
};

export const auth = provideAuth(
  { endpoints },
  withBackend(cookieSession()),
  withUser({ ...user, findSession: true }),
);
