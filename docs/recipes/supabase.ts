import type { HttpInterceptorFn } from '@angular/common/http';
import { provideAuth, restBackend, withBackend, withUser, type AuthReply } from 'ngx-jwt-session';

const apikey = 'your-publishable-key';
const project = 'https://your-project.supabase.co';
const token = `${project}/auth/v1/token`;
const logout = `${project}/auth/v1/logout?scope=local`;
/** Supabase's auth server says these with status 403. */
const DEAD_TOKEN = ['bad_jwt', 'session_not_found', 'user_not_found', 'user_banned'];
const headers = ({ accessToken = '' }): Record<string, string> => ({
  apikey,
  Authorization: `Bearer ${accessToken}`,
});

export const apikeyInterceptor: HttpInterceptorFn = (request, next) =>
  next(request.url.startsWith(`${project}/`) ? request.clone({ setHeaders: { apikey } }) : request);

export const auth = provideAuth(
  {
    endpoints: {
      login: `${token}?grant_type=password`,
      refresh: `${token}?grant_type=refresh_token`,
      logout,
    },
  },
  withBackend(
    restBackend({
      login: (body) => ({ body, headers: { apikey } }),
      refresh: ({ refreshToken }) => ({
        body: { refresh_token: refreshToken },
        headers: { apikey },
      }),
      logout: (tokens) => ({ headers: headers(tokens) }),
      headers,
      isRejected: ({ status, body }: AuthReply<{ error_code?: string } | null>) =>
        status === 401 || (status === 403 && DEAD_TOKEN.includes(body?.error_code ?? '')),
    }),
  ),
  withUser({ url: `${project}/auth/v1/user` }),
);
