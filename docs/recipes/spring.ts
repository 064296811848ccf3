import { provideAuth, restBackend, withBackend, withStorage } from 'ngx-jwt-session';

export const auth = provideAuth(
  { endpoints: { login: '/login', refresh: '/login/refresh' }, loginRoute: '/unauthorized' },
  withStorage('session'),
  withBackend(
    restBackend({
      refresh: ({ refreshToken }) => ({ form: { RefreshToken: refreshToken } }),
      headers: ({ accessToken }) => ({ authorization: accessToken }),
      userId: (claims) => claims['userId'] ?? claims['username'] ?? claims['sub'],
      expiry: (claims) => claims['TOKEN_EXPIRATION_DATE'] ?? Number(claims['exp']) * 1000,
    }),
  ),
);
