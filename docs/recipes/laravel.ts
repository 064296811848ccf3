import { jwtDecode } from 'jwt-decode';
import { AUTH_BACKEND, provideAuth, restBackend } from 'ngx-jwt-session';
import type { AuthBackend, AuthReply, AuthRequest, AuthTokens } from 'ngx-jwt-session';

/** Your server's `JWT_REFRESH_TTL`. */
const REFRESH_TTL_MINUTES = 20_160;
const DEAD_TOKEN = /Token has expired|has been blacklisted|Token Signature could not be verified/;

const asBearer = ({ accessToken }: AuthTokens): AuthRequest => ({
  headers: { Authorization: `Bearer ${accessToken}` },
});

function laravel(): AuthBackend {
  let refreshableUntil = Infinity;
  const isDeadToken = ({ status, body }: AuthReply<{ message?: string } | null>): boolean =>
    status === 500 && (DEAD_TOKEN.test(body?.message ?? '') || Date.now() > refreshableUntil);
  return restBackend({
    renewWith: 'access-token',
    refresh(tokens) {
      const { iat = Infinity } = jwtDecode(tokens.accessToken);
      refreshableUntil = (iat + REFRESH_TTL_MINUTES * 60) * 1000;
      return asBearer(tokens);
    },
    logout: asBearer,
    isRefused: (reply: AuthReply<{ message?: string } | null>, call) =>
      restBackend().isRefused(reply, call) || (call === 'refresh' && isDeadToken(reply)),
  });
}

export const auth = [
  provideAuth({
    endpoints: {
      login: '/api/auth/login',
      refresh: '/api/auth/refresh',
      logout: '/api/auth/logout',
    },
  }),
  { provide: AUTH_BACKEND, useFactory: laravel },
];
