export { AuthService } from './auth-service';
export { withDebugLogging } from './features/debug-logging';
export {
  IdleTimeout,
  withIdleTimeout,
  type IdleTimeoutOptions,
} from './features/activity/idle-timeout';
export { onUserLeaves } from './features/on-user-leaves';
export { withSlidingSession } from './features/activity/sliding-session';
export { AUTH_CALL, SKIP_AUTH } from './platform/http/context';
export { AuthInterceptor, authInterceptor } from './http/interceptor';
export type { AuthStorageChoice } from './platform/storage';
export { restBackend } from './backends/rest-backend';
export { AuthGuard, authGuard, guestGuard } from './routing/guards';
export { AuthError, type AuthErrorCode } from './core/auth-error';
export type { AuthBackend, AuthReply, AuthRequest, AuthTokens, Claims } from './core/backend';
export type { AuthEndpoints, AuthStorage } from './core/ports';
export type { SignOutReason } from './core/tabs/record';
export type { AuthEvent, AuthStatus } from './core/events';
export { AuthModule } from './setup/auth-module';
export { provideAuth, withBackend, withStorage } from './setup/provide-auth';
export type { AuthConfig } from './setup/provide-auth';
export type { AuthFeature } from './runtime/feature';
export {
  AUTH_BACKEND,
  AUTH_ENDPOINTS,
  AUTH_OPTIONS,
  AUTH_STORAGE,
} from './runtime/injection-tokens';
export type { AuthOptions } from './runtime/injection-tokens';
export type { LoginOptions } from './core/flows/login';
export type { UserStatus } from './core/user-source';
export type { UserOptions } from './features/user/user-options';
export { withUser } from './features/user/with-user';
export { authFetch } from './fetch/auth-fetch';
export { withDpop } from './features/dpop/with-dpop';
export { withDurableRefresh } from './features/durable-refresh/with-durable-refresh';
export {
  Reauthentication,
  withReauthentication,
} from './features/reauthentication/with-reauthentication';
export type { ReauthenticationOptions } from './features/reauthentication/with-reauthentication';
