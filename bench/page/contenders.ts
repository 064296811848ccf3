import { HttpBackend, HttpClient, provideHttpClient } from '@angular/common/http';
import { withInterceptors, withInterceptorsFromDi } from '@angular/common/http';
import type { HttpErrorResponse, HttpInterceptorFn, HttpRequest } from '@angular/common/http';
import { importProvidersFrom, inject, provideAppInitializer } from '@angular/core';
import type { ApplicationConfig, ApplicationRef } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { JwtModule } from '@auth0/angular-jwt';
import { provideOAuthClient } from 'angular-oauth2-oidc';
import { AUTH_SERVICE, AuthModule } from 'ngx-auth';
import { authInterceptor, AuthService, provideAuth } from 'ngx-jwt-session';
import { of } from 'rxjs';
import { API, type StubServer } from './stub-server';

type Providers = ApplicationConfig['providers'];

export const FLOOR = 'constant header';
export const OURS = 'ngx-jwt-session';

const fromDi = (): Providers => [provideHttpClient(withInterceptorsFromDi())];

export function constantHeader(server: StubServer): HttpInterceptorFn {
  const setHeaders = { Authorization: `Bearer ${server.token}` };
  return (request, next) => next(request.clone({ setHeaders }));
}

export const ours = (): Providers => [
  provideHttpClient(withInterceptors([authInterceptor])),
  provideAuth({
    endpoints: { login: `${API}/login`, refresh: `${API}/refresh` },
    apiUrls: [API, '/api'],
  }),
];

/** Where a package leaves the storage to the app, it gets the fastest there is: a variable. */
export const CONTENDERS: Record<string, (server: StubServer) => Providers> = {
  [FLOOR]: (server) => [provideHttpClient(withInterceptors([constantHeader(server)]))],
  [OURS]: ({ token }) => [
    ours(),
    provideAppInitializer(() =>
      inject(AuthService).setTokens({ accessToken: token, refreshToken: 'r' }),
    ),
  ],
  'ngx-auth': (server) => [
    fromDi(),
    importProvidersFrom(AuthModule),
    {
      provide: AUTH_SERVICE,
      useFactory: (): object => {
        const http = inject(HttpClient);
        return {
          getAccessToken: () => of(server.token),
          refreshToken: () => http.post(`${API}/refresh`, {}),
          refreshShouldHappen: ({ status }: HttpErrorResponse) => status === 401,
          skipRequest: ({ url }: HttpRequest<unknown>) => url.endsWith('/refresh'),
        };
      },
    },
  ],
  'angular-oauth2-oidc': ({ token }) => {
    sessionStorage.setItem('access_token', token);
    const resourceServer = { sendAccessToken: true, allowedUrls: [API, '/api'] };
    return [fromDi(), provideOAuthClient({ resourceServer })];
  },
  '@auth0/angular-jwt': ({ token }) => {
    const config = { tokenGetter: (): string => token, allowedDomains: [new URL(API).host] };
    return [fromDi(), importProvidersFrom(JwtModule.forRoot({ config }))];
  },
};

export function start(server: StubServer, providers: Providers): Promise<ApplicationRef> {
  return createApplication({ providers: [providers, { provide: HttpBackend, useValue: server }] });
}
