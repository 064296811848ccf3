import { provideAuth, withUser } from 'ngx-jwt-session';

export const user = withUser<{ role?: { type: string } }>({
  url: '/api/users/me?populate=role',
  roles: ({ role }) => role?.type,
});

export const auth = provideAuth({ endpoints: { login: '/api/auth/local' } }, user);
