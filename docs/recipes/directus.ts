import { provideAuth, restBackend, withBackend, type AuthReply } from 'ngx-jwt-session';

type Reply = AuthReply<{ errors?: { extensions?: { code?: string } }[] } | null>;

export const auth = provideAuth(
  { endpoints: { login: '/auth/login', refresh: '/auth/refresh', logout: '/auth/logout' } },
  withBackend(
    restBackend({
      refresh: ({ refreshToken }) => ({ body: { refresh_token: refreshToken, mode: 'json' } }),
      logout: ({ refreshToken }) => ({ body: { refresh_token: refreshToken } }),
      // An expired token gets 401, but one that the server cannot verify gets 403.
      isRejected: ({ status, body }: Reply) =>
        status === 401 ||
        (status === 403 && body?.errors?.[0]?.extensions?.code === 'INVALID_TOKEN'),
    }),
  ),
);
