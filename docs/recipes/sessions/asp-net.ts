import { provideAuth, withBackend, withUser, type AuthReply } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/login?useCookies=true', logout: '/logout' } },
  withBackend(
    cookieSession({
      csrfUrl: '/antiforgery/token',
      headers: () => ({ 'X-Requested-With': 'XMLHttpRequest' }),
      login: ({ rememberMe, ...body }) => ({
        body,
        params: rememberMe === false ? { useSessionCookies: 'true' } : undefined,
      }),
      readChallenge: ({ body }: AuthReply<{ detail?: string } | null>) =>
        body?.detail === 'RequiresTwoFactor',
    }),
  ),
  withUser({ url: '/manage/info', id: (user) => user['email'] }),
);
