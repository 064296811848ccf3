import { DestroyRef, inject, Injector, makeEnvironmentProviders } from '@angular/core';
import type { EnvironmentProviders } from '@angular/core';
import { of } from 'rxjs';
import { restBackend } from '../backends/rest-backend';
import { ignore } from '../core/auth-error';
import { storedTokens } from '../modes/stored-tokens';
import { Session } from '../core/session';
import { firstRecord } from '../core/tokens/records-from-tokens';
import { userFromClaims, type UserSource } from '../core/user-source';
import { userReader } from '../features/user/user-reader';
import { USER_OPTIONS } from '../features/user/with-user';
import { timerlessClock } from '../platform/clock';
import { apiUrlMatcher } from '../platform/http/api-urls';
import { singleTab } from '../platform/other-storages';
import { noStorage } from '../platform/storage';
import { RUNTIME, STARTED_SESSION, type Runtime } from '../runtime/runtime';
import { testToken } from './test-token';
import { AUTH_BACKEND, AUTH_OPTIONS } from '../runtime/injection-tokens';

export interface AuthTestingOptions {
  /** Default: true if `claims` or a `user` are given. */
  readonly signedIn?: boolean;
  /** The user's claims, roles included. Any `login()` succeeds, as this user. */
  readonly claims?: object;
  /**
   * What `auth.user()` gives while signed in. The app's `withUser`, if any, says how to read it.
   */
  readonly user?: object;
  /** Where the interceptor adds the token. Default: everywhere. */
  readonly apiUrls?: readonly string[];
}

/**
 * A real session with no HTTP, timers or storage behind it. It needs no `provideAuth`; if there is
 * one, its routes and the way its backend reads claims and writes headers apply.
 *
 * @example
 * TestBed.configureTestingModule({
 *   providers: [provideAuthTesting({ claims: { sub: '42', roles: ['admin'] } })],
 * });
 */
export function provideAuthTesting(options: AuthTestingOptions = {}): EnvironmentProviders {
  const useFactory = (): Runtime => testRuntime(options);
  return makeEnvironmentProviders([{ provide: RUNTIME, useFactory }]);
}

function testRuntime({
  claims,
  user,
  apiUrls,
  signedIn = !!(claims ?? user),
}: AuthTestingOptions): Runtime {
  const tokens = { accessToken: testToken(claims), refreshToken: 'test-refresh-token' };
  const { headers, roles, userId, isRejected } =
    inject(AUTH_BACKEND, { optional: true }) ?? restBackend();
  const backend = restBackend({ headers, roles, userId, isRejected, expiry: () => undefined });
  const record = firstRecord(backend, { tokens, requestedAt: 0, receivedAt: 0 }, 0);
  const stored = signedIn ? JSON.stringify(record) : null;
  const { mode, plugins } = storedTokens();
  const session = new Session(
    {
      mode,
      backend: {
        ...backend,
        // A refresh keeps the user, who may have come from `setTokens`.
        refresh: ({ accessToken }) => ({ body: { accessToken } }),
        login: () => ({ body: tokens }),
      },
      endpoints: { login: 'login', refresh: 'refresh' },
      storage: { ...noStorage, getItem: () => stored },
      storageKey: 'test',
      timeoutMs: Infinity,
      transport: ({ body }) => of({ status: 200, body, header: () => null }),
      // Stopped, so that a test's fake clock cannot upset the session.
      clock: { ...timerlessClock, now: () => 0 },
      tabs: singleTab(),
      cookies: { get: ignore },
      baseUrl: () => document.baseURI,
    },
    [...plugins, (built) => ({ user: testUser(built, user) })],
  );
  const lifetime = new AbortController();
  inject(DestroyRef).onDestroy(() => {
    session.stop();
    lifetime.abort();
  });
  session.start();
  inject(STARTED_SESSION).next(session);
  return {
    session,
    options: inject(AUTH_OPTIONS, { optional: true }) ?? {},
    storageChoice: 'memory',
    baseUrl: () => document.baseURI,
    apiUrls: apiUrls ?? [],
    isApiUrl: apiUrls ? apiUrlMatcher(apiUrls, session.env.baseUrl) : () => true,
    injector: inject(Injector),
    httpHeaders: new WeakMap(),
    isServer: false,
    outside: (task) => task(),
    destroyed: lifetime.signal,
  };
}

/** The user is the given one after any login, until the test calls `setUser`. */
function testUser(session: Session, given: unknown): UserSource {
  const reader = userReader(session.env.backend, inject(USER_OPTIONS, { optional: true }) ?? {});
  let user = given;
  return {
    reload: async () => undefined,
    set(changed) {
      user = changed;
      session.updates.next();
    },
    profileOf(active) {
      const claimed = userFromClaims.profileOf(active);
      if (!user) return claimed;
      const userId = reader.idOf(active.record, user) ?? claimed.userId;
      const roles = reader.rolesOf(active.record, user) ?? claimed.roles;
      return { userId, key: userId ?? claimed.key, roles, user, userStatus: 'loaded' };
    },
  };
}
