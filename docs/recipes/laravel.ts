import { provideAuth, restBackend, withBackend } from 'ngx-jwt-session';
import type { AuthRequest, AuthTokens } from 'ngx-jwt-session';

const asBearer = ({ accessToken }: AuthTokens): AuthRequest => ({
  headers: { Authorization: `Bearer ${accessToken}` },
});

export const auth = provideAuth(
  {
    endpoints: {
      login: '/api/auth/login',
      refresh: '/api/auth/refresh',
      logout: '/api/auth/logout',
    },
  },
  withBackend(restBackend({ refresh: asBearer, logout: asBearer, renewWith: 'access-token' })),
);
