import {
  inject,
  InjectionToken,
  Injector,
  PendingTasks,
  runInInjectionContext,
} from '@angular/core';
import { defer, filter, type ObservableInput } from 'rxjs';
import type { Authorization } from '../../core/active-session';
import { badConfig } from '../../core/auth-error';
import type { Claims } from '../../core/backend';
import type { SessionPlugin } from '../../core/plugin';
import { withinTime } from '../../core/time-limit';
import { isObject } from '../../core/unknown-data';
import { Advisor } from '../../diagnostics/advisor';
import {
  adviseOnCachedUsers,
  adviseOnFailedUserLoad,
  adviseOnUserOptions,
} from '../../diagnostics/user';
import { DEFAULT_CSRF_HEADER } from '../../modes/cookies/csrf-cookie';
import { withoutCredentials } from '../../platform/http/credentials';
import { check, isUrl, type Rule } from '../../runtime/config-checks';
import { authFeature, type AuthFeature } from '../../runtime/feature';
import type { Runtime } from '../../runtime/runtime';
import { channelOpener } from '../channels';
import { withSameUserCheck } from '../same-user/provide-same-user-check';
import { askAtUrl, type UserCall } from './ask-url';
import { AskByLoad } from './ask-by-load';
import type { UserOptions } from './user-options';
import { UserPlugin } from './user-plugin';

/** For `provideAuthTesting`, which reads a test's user as the app would. */
export const USER_OPTIONS = /* @__PURE__ */ new InjectionToken<UserOptions<unknown>>('');

/**
 * Loads the signed-in user, for `auth.user()` and for the roles that guards check.
 *
 * @example
 * provideAuth({ endpoints }, withUser<User>({ url: '/api/me', roles: (user) => user.permissions }))
 */
export function withUser<User = Claims>(options: UserOptions<User>): AuthFeature {
  if (ngDevMode) checkUserOptions(options);
  return withSameUserCheck(
    authFeature((runtime) => userPlugin(runtime, options), {
      provide: USER_OPTIONS,
      useValue: options,
    }),
    authFeature(keepTokenInsideApiUrls),
  );
}

function userPlugin(runtime: Runtime, options: UserOptions<unknown>): UserPlugin {
  const { session, isServer, storageChoice } = runtime;
  const { clock, timeoutMs, mode, endpoints, cookies } = session.env;
  if (options.findSession && !isServer && !(mode.inCookies && endpoints.logout)) {
    throw badConfig(
      ngDevMode && 'withUser: findSession needs a backend with cookies, and endpoints.logout',
    );
  }
  const injector = inject(Injector);
  const pendingTasks = inject(PendingTasks);
  const advisor = ngDevMode ? inject(Advisor) : undefined;
  if (ngDevMode) adviseOnUserOptions(advisor!, runtime, options);
  const load = (...user: unknown[]): ObservableInput<unknown> =>
    runInInjectionContext(injector, () => options.load!(...user));
  const extend = (user: unknown): Promise<unknown> =>
    withinTime(
      clock,
      timeoutMs,
      'The load of the user',
      defer(() => load(user)).pipe(filter(Boolean)),
    );
  const checkForCache = ngDevMode ? adviseOnCachedUsers(advisor!) : undefined;
  const askByLoad =
    options.load && !options.url ? new AskByLoad(session, load, checkForCache) : undefined;
  return new UserPlugin(session, options, {
    ask: options.url ? askAtUrl(session, options) : askByLoad?.ask,
    aroundRequests: askByLoad && ((next) => askByLoad.aroundRequests(next)),
    extend: options.url && options.load ? extend : undefined,
    // A render has no storage that could tell it of the session, only the request's cookies.
    findsSessions: !!(isServer ? cookies.header : options.findSession),
    openChannel: isServer || storageChoice === 'memory' ? undefined : channelOpener(runtime),
    keepBusy: () => pendingTasks.add(),
    onFailure: ngDevMode ? (error): void => adviseOnFailedUserLoad(advisor!, error) : undefined,
  });
}

/**
 * The user's `url` is no endpoint, so `apiUrls` decide on it: as it is given, or as it goes out.
 */
function keepTokenInsideApiUrls({ isApiUrl, session }: Runtime): SessionPlugin {
  return {
    aroundSend(request, next, call) {
      if (call?.name !== 'user' || isApiUrl(call.url) || isApiUrl(request.url)) {
        return next(request);
      }
      const { added } = call as UserCall;
      // The CSRF token may have been fetched only after the call was authorised.
      const csrfHeader = session.env.mode.csrfNames?.csrfHeader ?? DEFAULT_CSRF_HEADER;
      const headers: Authorization['headers'] = [...added.headers, [csrfHeader, '']];
      return next(withoutCredentials(request, { headers, withCredentials: true }));
    },
  };
}

function checkUserOptions(options: UserOptions<unknown>): void {
  const callable: Rule = [(value) => typeof value === 'function', 'a function'];
  const flag: Rule = [(value) => typeof value === 'boolean', 'true or false'];
  check('withUser: ', options, {
    url: [isUrl, "a URL like '/api/me'"],
    request: [isObject, "like { method: 'POST', body }"],
    fromUrl: callable,
    load: callable,
    fromLogin: callable,
    fromRefresh: callable,
    roles: callable,
    id: callable,
    findSession: flag,
    staleWhileRevalidate: flag,
  });
  const { url, request, fromUrl, load, fromLogin, findSession } = options ?? {};
  if (!url && (request ?? fromUrl)) throw badConfig('withUser: request and fromUrl need a url');
  if (!url && !load && (!fromLogin || findSession)) {
    throw badConfig(
      `withUser needs ${findSession ? 'url or load for findSession' : 'url, load or fromLogin'}`,
    );
  }
}
