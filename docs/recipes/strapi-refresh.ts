import { provideAuth, restBackend, withBackend } from 'ngx-jwt-session';
import { user } from './strapi';

export const auth = provideAuth(
  {
    endpoints: {
      login: '/api/auth/local',
      refresh: '/api/auth/refresh',
      logout: '/api/auth/logout',
    },
  },
  withBackend(
    restBackend({
      logout: ({ accessToken, refreshToken }) => ({
        body: { refreshToken },
        headers: { Authorization: `Bearer ${accessToken}` },
      }),
    }),
  ),
  user,
);
