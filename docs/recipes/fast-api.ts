import { provideAuth, restBackend, withBackend, withUser, type AuthReply } from 'ngx-jwt-session';

export const auth = provideAuth(
  { endpoints: { login: '/token' } },
  withBackend(
    restBackend({
      login: (form) => ({ form }),
      roles: (claims) => String(claims['scope'] ?? '').match(/\S+/g),
      isRejected: ({ status, body }: AuthReply<{ detail?: unknown } | null>) =>
        (status === 401 && body?.detail !== 'Not enough permissions') ||
        (status === 400 && body?.detail === 'Inactive user'),
    }),
  ),
  withUser({ url: '/users/me/' }),
);
