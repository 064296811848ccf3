import { provideAuth, withUser } from 'ngx-jwt-session';

interface User {
  id: number;
  name: string;
  roles: string[];
}

export const auth = provideAuth(
  { endpoints: { login: '/api/login' } },
  withUser<User>({ fromLogin: (body: { user: User }) => body.user }),
);
