import { provideAuth, restBackend, withBackend, withUser, type AuthReply } from 'ngx-jwt-session';

const BAD_TOKEN = /^(Signature verification failed|The specified alg|Invalid (audience|issuer))/;

export const isRejected = ({ status, body }: AuthReply<{ msg?: string } | null>): boolean =>
  status === 401 || (status === 422 && BAD_TOKEN.test(body?.msg ?? ''));

export const auth = provideAuth(
  { endpoints: { login: '/login', refresh: '/refresh', logout: '/logout' } },
  withBackend(
    restBackend({
      refresh: ({ refreshToken }) => ({ headers: { Authorization: `Bearer ${refreshToken}` } }),
      logout: ({ refreshToken }) => ({
        method: 'DELETE',
        headers: { Authorization: `Bearer ${refreshToken}` },
      }),
      isRejected,
    }),
  ),
  withUser({ url: '/who_am_i' }),
);
