import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { inject, NgModule, type ModuleWithProviders } from '@angular/core';
import { Advisor } from '../diagnostics/advisor';
import { adviseOnSecondImport, IS_SET_UP } from '../diagnostics/second-import';
import { authInterceptor } from '../http/interceptor';
import type { AuthFeature } from '../runtime/feature';
import { provideAuth, type AuthConfig } from './provide-auth';

/**
 * The whole set-up for an NgModule app, `HttpClient` and the interceptor included. Import it in
 * the root module.
 *
 * @example
 * imports: [AuthModule.forRoot({ endpoints: { login: '/api/login', refresh: '/api/refresh' } })]
 */
@NgModule({ providers: [provideHttpClient(withInterceptors([authInterceptor])), provideAuth()] })
export class AuthModule {
  constructor() {
    if (ngDevMode && inject(IS_SET_UP, { optional: true, skipSelf: true })) {
      adviseOnSecondImport(inject(Advisor));
    }
  }

  static forRoot(config?: AuthConfig, ...features: AuthFeature[]): ModuleWithProviders<AuthModule> {
    return { ngModule: AuthModule, providers: [provideAuth(config, ...features)] };
  }
}
