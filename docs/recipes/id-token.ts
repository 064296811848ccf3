import { jwtDecode } from 'jwt-decode';
import { provideAuth, withBackend, withUser } from 'ngx-jwt-session';
import { oauth2 } from 'ngx-jwt-session/backends';

export interface User {
  sub: string;
  name?: string;
  /** One role is a string, and several are a list. */
  role?: string | string[];
}

function userIn({ id_token }: { id_token?: string }): User | undefined {
  return id_token ? jwtDecode<User>(id_token) : undefined;
}

export const auth = provideAuth(
  { endpoints: { login: '/connect/token', refresh: '/connect/token' }, apiUrls: ['/api'] },
  withBackend(oauth2({ clientId: 'web', scope: 'openid offline_access profile roles' })),
  withUser<User>({ fromLogin: userIn, fromRefresh: userIn }),
);
