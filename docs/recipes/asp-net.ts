import { provideAuth, restBackend, withBackend, withUser, type AuthReply } from 'ngx-jwt-session';

export const auth = provideAuth(
  { endpoints: { login: '/login', refresh: '/refresh' } },
  withBackend(
    restBackend({
      readChallenge: ({ body }: AuthReply<{ detail?: string } | null>) =>
        body?.detail === 'RequiresTwoFactor',
    }),
  ),
  withUser({ url: '/manage/info', id: (user) => user['email'] }),
);
