import { InjectionToken } from '@angular/core';
import type { Advisor } from './advisor';

/** Provided by `provideAuth`, in development mode. */
export const IS_SET_UP = /* @__PURE__ */ new InjectionToken<true>('');

export function adviseOnSecondImport(advisor: Advisor): void {
  advisor.advise(
    'second import',
    'A lazy or shared module imports AuthModule again. That gives it an HttpClient of its own, whose ' +
      "requests skip your app's interceptors. Import AuthModule once, in the root module.",
    'a-lazy-modules-requests-skip-your-interceptors',
  );
}
